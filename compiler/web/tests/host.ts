// The plainest static host: it serves `dist` under a path, compresses nothing and has not heard of WebAssembly.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";

const FOLDER = "/courses/lisp%20101/";
const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

export interface Host {
  address: string;
  close(): void;
}

export function contentOf(file: string): Promise<Buffer> {
  return readFile(new URL(`../dist/${file}`, import.meta.url));
}

/** The file of `dist` that an address or a path names, if it is in the host's folder. */
export function fileAt(address: string): string | undefined {
  const { pathname } = new URL(address, "http://localhost");
  return pathname.startsWith(FOLDER) ? pathname.slice(FOLDER.length) || "index.html" : undefined;
}

export async function startHost(): Promise<Host> {
  const server = createServer(async (request, response) => {
    const file = fileAt(request.url ?? "");
    const content = file && (await contentOf(file).catch(() => undefined));
    if (!file || !content) response.writeHead(404).end();
    else response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream" }).end(content);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    address: `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`,
    close: () => server.close(),
  };
}
