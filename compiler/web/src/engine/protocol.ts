// What the page asks of the engine, and what it gets back. `compiler/src/web/` reads and writes the same shapes as JSON.

export type Dialect = "1960" | "1962" | "1.5" | "linear" | "common";
export type Notation = "forms" | "deck" | "mexpr";

export interface Program {
  text: string;
  dialect: Dialect;
  /** Without one, it is told from how the text begins. Common Lisp has only forms. */
  notation?: Notation | undefined;
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  /** One line, without `error:`. */
  message: string;
  /** Its place in `Program.text`, in UTF-16 units as a JavaScript string counts, or null if it has none there. */
  range: { from: number; to: number } | null;
  /** What would cure it. */
  help: string[];
  /** All of it as the command prints it, with the lines of the source. */
  rendered: string;
}

/** A piece of what a running program writes: `out` is standard output, and `err` has its errors and traces. */
export interface Output {
  stream: "out" | "err";
  text: string;
}

/** How a run, or an entry at the prompt, has ended. Its errors have been written to `err`. */
export interface Ran {
  /** 0, or 1 after an error, or what the program gave to `EXIT`. */
  status: number;
  /** What to show before the next entry: `> `, or `CL-USER> `. */
  prompt: string;
}

/** One line of `:step`. The texts of all the steps, joined, are what the command prints. */
export interface Step {
  /** The expression as it now stands, and any remark on the bindings. It ends with a line break. */
  text: string;
  /** How many calls of functions are under way. To step over a call, go on to the next step that is no deeper. */
  depth: number;
  /** What the program has written since the step before. */
  output: string;
}

export interface Steps {
  /** The last is the value, unless the evaluation failed or was cut short. */
  steps: Step[];
  /** There were more than the limit, and the evaluation was abandoned there. */
  isCutShort: boolean;
}

/** The answer to a question about a program. */
export interface Answer<T> {
  /** Null if there is none, and then `messages` says why. */
  value: T | null;
  /** The errors and warnings, as the command prints them. */
  messages: string;
}

export interface Checked {
  diagnostics: Diagnostic[];
  /** The functions that the text defines, in its order: what `flowchart` and `compile` can be asked for. */
  functions: string[];
}

export type Translation = "forms" | "mexpr" | "recursion";

/** The stages of compiling, as `lisp60 build --emit` prints them. The assembly is for x86-64. */
export interface Listings {
  ir: string;
  clif: string;
  asm: string;
}

/** For each kind of request, what it takes and what it gives. */
export interface Requests {
  run: { takes: { program: Program; input: string }; gives: Ran };
  enter: { takes: { entry: string; dialect: Dialect }; gives: Ran };
  isComplete: { takes: { entry: string; dialect: Dialect }; gives: boolean };
  step: {
    takes: { program: Program; input: string; expression: string; limit: number; width: number };
    gives: Answer<Steps>;
  };
  draw: { takes: { program: Program; input: string; expression: string }; gives: Answer<string> };
  check: { takes: { program: Program }; gives: Checked };
  flowchart: { takes: { program: Program; name: string }; gives: Answer<string> };
  translate: { takes: { program: Program; to: Translation }; gives: Answer<string> };
  compile: { takes: { program: Program; name: string | null; optimise: boolean }; gives: Answer<Listings> };
}

export type Kind = keyof Requests;
export type Request<K extends Kind = Kind> = { [Each in K]: { kind: Each } & Requests[Each]["takes"] }[K];

/** The addresses of the files that the engine's build makes. Each is fetched when it is first needed. */
export interface Files {
  /** `engine.wasm`: all but the compiler. */
  engine: string;
  /** `compiler.wasm`. */
  compiler: string;
  /** `common.bin`: the library of Common Lisp. */
  common: string;
}

/** A message to the worker, which answers one at a time. */
export interface ToWorker {
  files: Files;
  request: Request;
}

/** A message from it: any output, and then an answer or a failure. */
export type FromWorker = { output: Output[] } | { answer: unknown } | { failure: string };
