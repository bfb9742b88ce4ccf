// One instance of a module, and all that the Rust imports from `host`.

import type { Output, Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  __stack_pointer: { value: number };
  serve: (length: number) => void;
  resume: (data: number, code: number) => void;
}

export interface Listener {
  add(output: Output): void;
  /** Is called whenever the program reads the clock, as it does to collect garbage and to sleep. */
  tick?(): void;
}

/** JavaScript Promise Integration, which runs each call that it wraps on a stack of its own. Not every browser has it. */
interface StackSwitching {
  Suspending: new (imported: (...values: number[]) => Promise<void>) => WebAssembly.ImportValue;
  promising: (exported: (...values: number[]) => void) => (...values: number[]) => Promise<void>;
}

const switching = "Suspending" in WebAssembly ? (WebAssembly as unknown as StackSwitching) : undefined;

/** Its memory never shrinks, so each piece of work has an instance of its own. One that has thrown is of no more use. */
export class Instance {
  private exports!: Exports;
  private request = new Uint8Array();
  private answer = "null";
  private panic: string | undefined;
  private listener: Listener = { add: () => {} };
  /** A write may end in the middle of a character. */
  private readonly decoders = { out: new TextDecoder(), err: new TextDecoder() };

  private constructor(private readonly library: () => Uint8Array) {}

  /** `library` gives that of Common Lisp. It is called only if that is needed, and perhaps more than once. */
  static async of(module: WebAssembly.Module, library: () => Uint8Array): Promise<Instance> {
    const instance = new Instance(library);
    const { exports } = await WebAssembly.instantiate(module, { host: instance.imports() });
    instance.exports = exports as unknown as Exports;
    return instance;
  }

  /** Gives the answer to `request`, and tells `listener` of what is written meanwhile. */
  async serve(request: Request, listener: Listener): Promise<unknown> {
    // JSON could spell half of a surrogate pair, which is no character. The encoder replaces one.
    const whole = (text: string) =>
      new TextDecoder("utf-8", { ignoreBOM: true }).decode(new TextEncoder().encode(text));
    const json = JSON.stringify(request, (_, value: unknown) => (typeof value === "string" ? whole(value) : value));
    this.request = new TextEncoder().encode(json);
    this.listener = listener;

    try {
      await (switching?.promising(this.exports.serve) ?? this.exports.serve)(this.request.length);
    } catch (error) {
      throw new Error(this.explain(error), { cause: error });
    }
    return JSON.parse(this.answer);
  }

  private explain(error: unknown): string {
    if (this.panic !== undefined) return `lisp60 has a fault: it ${this.panic}`;
    // The recursion of a program is checked, but that of the compiler over its text is not.
    if (/call stack|too much recursion/i.test(String(error)))
      return "the program is nested too deeply for this browser";
    if (error instanceof WebAssembly.RuntimeError) return `the engine may have run out of memory (${error.message})`;
    return error instanceof Error ? error.message : String(error);
  }

  /** An address of 2 GiB or more arrives as a negative number. */
  private bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, address >>> 0, length >>> 0);
  }

  private imports(): WebAssembly.ModuleImports {
    const text = (address: number, length: number) => new TextDecoder().decode(this.bytes(address, length));
    return {
      take_request: (address: number) => this.bytes(address, this.request.length).set(this.request),
      give_answer: (address: number, length: number) => {
        this.answer = text(address, length);
      },
      note_panic: (address: number, length: number) => {
        this.panic = text(address, length);
      },
      fetch_library: () => this.library().length,
      take_library: (address: number) => this.bytes(address, this.library().length).set(this.library()),
      write: (descriptor: number, address: number, length: number) => {
        const stream = descriptor === 1 ? "out" : "err";
        const written = this.decoders[stream].decode(this.bytes(address, length), { stream: true });
        if (written !== "") this.listener.add({ stream, text: written });
      },
      calendar_time: () => Date.now(),
      steady_time: () => {
        this.listener.tick?.();
        return performance.now();
      },
      minutes_ahead: (time: number) => -new Date(time).getTimezoneOffset(),
      random_word: () => crypto.getRandomValues(new BigInt64Array(1))[0],
      exponential: Math.exp,
      asinh: Math.asinh,
      acosh: Math.acosh,
      atanh: Math.atanh,
      has_many_stacks: () => switching !== undefined,
      call_on: this.callOn(),
    };
  }

  private callOn(): WebAssembly.ImportValue {
    /** Moves the stack pointer to `top`, unless that is 0, and gives what puts it back. */
    const move = (top: number) => {
      const pointer = this.exports.__stack_pointer;
      const outer = pointer.value;
      pointer.value = top || outer;
      return () => {
        pointer.value = outer;
      };
    };

    if (switching === undefined) {
      return (data: number, code: number, top: number) => {
        const restore = move(top);
        this.exports.resume(data, code);
        restore();
      };
    }

    let resume: ((data: number, code: number) => Promise<void>) | undefined;
    return new switching.Suspending(async (data, code, top) => {
      // Once the caller is suspended, this goes on from an empty stack. Otherwise the calls of it would fill JavaScript's.
      await undefined;
      const restore = move(top);
      resume ??= switching.promising(this.exports.resume);
      await resume(data, code);
      restore();
    });
  }
}
