// A sheet in the fragment of an address, which a browser never sends to the host.
//
// The fragment is `#v1=` and then the sheet's JSON, compressed by zlib, in base64url. The checksum of zlib shows when a
// link has been cut short.

import { type Sheet, sheetFrom } from "./sheet";

const LINK = /^#v(\d+)=(.*)$/s;
/** A short link can unpack to far more than a page can hold. */
const MOST_BYTES = 1_000_000;
const TOO_LARGE = "a link carries at most 1 MB";
const DAMAGED = "it is damaged, or has been cut short";

export function isLink(fragment: string): boolean {
  return LINK.test(fragment);
}

export async function fragmentOf(sheet: Sheet): Promise<string> {
  const json = new Blob([JSON.stringify(sheetFrom(sheet))]);
  if (json.size > MOST_BYTES) throw new Error(TOO_LARGE);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return `#v1=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The sheet that a link carries. It throws an error that says why there is none. */
export async function sheetOfLink(fragment: string): Promise<Sheet> {
  const [, version, encoded = ""] = LINK.exec(fragment) ?? [];
  if (version !== "1") throw new Error("it was made by a newer version of this page");

  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_BYTES) controller.error();
      else controller.enqueue(chunk);
    },
  });
  let data: unknown;
  try {
    const packed = Uint8Array.from(atob(encoded.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
    const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    data = await new Response(unpacked.pipeThrough(limit)).json();
  } catch {
    throw new Error(size > MOST_BYTES ? TOO_LARGE : DAMAGED);
  }
  return sheetFrom(data);
}
