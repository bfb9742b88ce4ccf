// The engine as the page sees it. All the work is done in workers, so nothing here can freeze the page.

import type {
  Answer,
  Checked,
  Dialect,
  Files,
  FromWorker,
  Kind,
  Listings,
  Output,
  Program,
  Ran,
  Request,
  Requests,
  Steps,
  ToWorker,
  Translation,
} from "./protocol";

/** What a request is rejected with when `stop` has ended it. */
export class Stopped extends Error {
  constructor() {
    super("stopped");
  }
}

export type Listener = (output: Output) => void;

interface Job {
  request: Request;
  listener: Listener | undefined;
  resolve: (answer: unknown) => void;
  reject: (error: Error) => void;
}

/** A worker that is started when it is first needed, and the requests that wait for it. */
class Lane {
  private worker: Worker | undefined;
  private jobs: Job[] = [];

  constructor(
    private readonly startWorker: () => Worker,
    private readonly files: Files,
  ) {}

  ask<K extends Kind>(request: Request<K> & { kind: K }, listener?: Listener): Promise<Requests[K]["gives"]> {
    return new Promise((resolve, reject) => {
      const job = { request: request as Request, listener, resolve: resolve as Job["resolve"], reject };
      if (this.jobs.push(job) === 1) this.sendNext();
    });
  }

  /** Ends all the requests, if there are any. A busy worker reads no messages, so it can only be terminated. */
  stop(): void {
    if (this.jobs.length === 0) return;
    this.discardWorker();
    for (const job of this.jobs.splice(0)) job.reject(new Stopped());
  }

  private sendNext(): void {
    const job = this.jobs[0];
    if (job === undefined) return;
    if (this.worker === undefined) {
      this.worker = this.startWorker();
      this.worker.onmessage = (event: MessageEvent<FromWorker>) => {
        this.receive(event.data);
      };
      this.worker.onerror = () => {
        this.receive({ failure: "the engine could not be started" });
      };
    }
    this.worker.postMessage({ files: this.files, request: job.request } satisfies ToWorker);
  }

  private receive(message: FromWorker): void {
    if ("output" in message) {
      for (const output of message.output) this.jobs[0]?.listener?.(output);
      return;
    }
    const job = this.jobs.shift();
    if ("answer" in message) {
      job?.resolve(message.answer);
    } else {
      this.discardWorker();
      job?.reject(new Error(message.failure));
    }
    this.sendNext();
  }

  private discardWorker(): void {
    if (this.worker === undefined) return;
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
    this.worker = undefined;
  }
}

/**
 * A mistake in the program is part of an answer. A promise is rejected only with `Stopped`, or with an `Error` that says
 * why the engine itself has failed, as when a file cannot be fetched. The next request starts it again.
 */
export class Engine {
  /** Keeps the machine of the last run, for the entries that follow. */
  private readonly running: Lane;
  /** Is free while a program runs. */
  private readonly tools: Lane;
  private readonly checking: Lane;

  /** `startWorker` starts `worker.ts`, and the addresses in `files` are absolute. */
  constructor(startWorker: () => Worker, files: Files) {
    this.running = new Lane(startWorker, files);
    this.tools = new Lane(startWorker, files);
    this.checking = new Lane(startWorker, files);
  }

  /** Runs `program` in a new machine. `input` is all of its standard input, of which later entries read the rest. */
  run(program: Program, input: string, listener: Listener): Promise<Ran> {
    return this.running.ask({ kind: "run", program, input }, listener);
  }

  /**
   * Runs an entry, or a command such as `:help car`, in the machine of the last run. If there is none in `dialect`, as
   * after `stop`, it takes a new one.
   */
  enter(entry: string, dialect: Dialect, listener: Listener): Promise<Ran> {
    return this.running.ask({ kind: "enter", entry, dialect }, listener);
  }

  /** Whether Return should run `entry`, and not start another line of it. */
  isComplete(entry: string, dialect: Dialect): Promise<boolean> {
    return this.checking.ask({ kind: "isComplete", entry, dialect });
  }

  /** Runs `program` quietly in a machine of its own, and then steps `expression` in lines of `width` columns. */
  step(program: Program, expression: string, { input = "", width = 80, limit = 5000 } = {}): Promise<Answer<Steps>> {
    return this.tools.ask({ kind: "step", program, input, expression, limit, width });
  }

  /** The same, and draws the value of `expression` as SVG. */
  draw(program: Program, expression: string, { input = "" } = {}): Promise<Answer<string>> {
    return this.tools.ask({ kind: "draw", program, input, expression });
  }

  /** The errors, warnings and notes on `program`. */
  check(program: Program): Promise<Checked> {
    return this.checking.ask({ kind: "check", program });
  }

  /** The flowchart of the function `name`, as SVG. */
  flowchart(program: Program, name: string): Promise<Answer<string>> {
    return this.tools.ask({ kind: "flowchart", program, name });
  }

  translate(program: Program, to: Translation): Promise<Answer<string>> {
    return this.tools.ask({ kind: "translate", program, to });
  }

  /** The code of the function `name`, or of the whole program. The first call fetches the compiler. */
  compile(program: Program, name: string | null, optimise: boolean): Promise<Answer<Listings>> {
    return this.tools.ask({ kind: "compile", program, name, optimise });
  }

  /** Ends whatever is under way, other than checks. If that was a run or an entry, its machine is lost. */
  stop(): void {
    this.running.stop();
    this.tools.stop();
  }
}
