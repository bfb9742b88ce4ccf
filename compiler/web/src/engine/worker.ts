// The worker: fetches each module when it is first needed, and answers the requests of `client.ts` one at a time.

import { Instance } from "./host";
import { Outbox } from "./outbox";
import type { Dialect, Files, FromWorker, Output, ToWorker } from "./protocol";

const modules = new Map<string, WebAssembly.Module>();
let library: Uint8Array | undefined;
/** The instance that has the machine of the last run. */
let session: { instance: Instance; dialect: Dialect } | undefined;

function post(message: FromWorker): void {
  postMessage(message);
}

/** Any entry may turn out to need it, as `:dialect common` does. So this blocks, which a worker may do. */
function libraryAt(address: string): Uint8Array {
  if (library === undefined) {
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.responseType = "arraybuffer";
    request.send();
    if (request.status !== 200) throw new Error(`cannot fetch ${address}`);
    library = new Uint8Array(request.response as ArrayBuffer);
  }
  return library;
}

/** The file is compiled from its bytes, since a plain host may not know the type that streaming insists on. */
async function newInstance(address: string, files: Files): Promise<Instance> {
  let module = modules.get(address);
  if (module === undefined) {
    const response = await fetch(address).catch(() => undefined);
    if (!response?.ok) throw new Error(`cannot fetch ${address}`);
    module = await WebAssembly.compile(await response.arrayBuffer());
    modules.set(address, module);
  }
  return Instance.of(module, () => libraryAt(files.common));
}

async function answer({ files, request }: ToWorker): Promise<unknown> {
  if (request.kind === "run" || request.kind === "enter") {
    const dialect = request.kind === "run" ? request.program.dialect : request.dialect;
    if (request.kind === "run" || session?.dialect !== dialect) {
      session = { instance: await newInstance(files.engine, files), dialect };
    }
    const outbox = new Outbox((output) => post({ output }));
    return session.instance.serve(request, outbox).finally(() => outbox.flush());
  }

  // What the program prints on the way to any other answer is no part of it.
  const instance = await newInstance(request.kind === "compile" ? files.compiler : files.engine, files);
  const MOST_MESSAGES = 100_000;
  let messages = "";
  const add = ({ stream, text }: Output) => {
    if (stream === "err" && messages.length < MOST_MESSAGES) messages += text;
  };
  const value = await instance.serve(request, { add });
  return request.kind === "check" || request.kind === "isComplete" ? value : { value, messages };
}

addEventListener("message", (event: MessageEvent<ToWorker>) => {
  answer(event.data).then(
    (value) => post({ answer: value }),
    (error: unknown) => post({ failure: error instanceof Error ? error.message : String(error) }),
  );
});
