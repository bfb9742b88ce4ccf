// The two sides that the tests of the engine compare: the built worker in Chromium, and the native command.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";
import type { FromWorker, Kind, Request, Requests, ToWorker } from "../src/engine/protocol";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const COMMAND = join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "release/lisp60");

export interface Reply<K extends Kind> {
  answer: Requests[K]["gives"];
  out: string;
  err: string;
}

/** Puts `request` to a worker that lasts as long as `page`. A failure of the engine is thrown. */
export function ask<K extends Kind>(page: Page, request: Request<K> & { kind: K }): Promise<Reply<K>> {
  const beside = (file: string) => new URL(file, page.url()).href;
  const message = {
    files: { engine: beside("engine.wasm"), compiler: beside("compiler.wasm"), common: beside("common.bin") },
    request,
  };
  return page.evaluate(
    (message) => {
      const kept = window as { tested?: Worker };
      kept.tested ??= new Worker("worker.js");
      const written = { out: "", err: "" };
      const stop = new AbortController();
      kept.tested.postMessage(message);

      return new Promise((resolve, reject) => {
        kept.tested?.addEventListener(
          "message",
          ({ data }: MessageEvent<FromWorker>) => {
            if ("output" in data) for (const { stream, text } of data.output) written[stream] += text;
            else if ("answer" in data) resolve({ answer: data.answer, ...written });
            else reject(new Error(data.failure));
          },
          { signal: stop.signal },
        );
      }).finally(() => stop.abort());
    },
    message as unknown as ToWorker,
  ) as Promise<Reply<K>>;
}

/** Runs `lisp60`, which must have been built with `cargo build --release`. */
export function native(words: string[], input = ""): { status: number | null; out: string; err: string } {
  const { error, status, stdout, stderr } = spawnSync(COMMAND, words, { cwd: ROOT, input, encoding: "utf8" });
  if (error !== undefined && status === null) throw error;
  return { status, out: stdout, err: stderr };
}
