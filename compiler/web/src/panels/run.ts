// Run: the program's output, and then a prompt in the machine that it has left.

import { find, messageOf, onClick, setAvailable } from "../dom";
import type { Editor } from "../editor";
import { type Engine, type Listener, Stopped } from "../engine/client";
import type { Dialect, Ran } from "../engine/protocol";
import { programOf } from "../sheet";
import type { Panel } from "../tabs";
import { Prompt } from "./prompt";
import { Transcript } from "./transcript";

export class RunPanel implements Panel {
  private readonly section = find("run", HTMLElement);
  private readonly status = find("run-status", HTMLOutputElement);
  private readonly stopper = onClick("run-stop", () => this.engine.stop());
  private readonly transcript = new Transcript(find("transcript", HTMLPreElement), find("console", HTMLDivElement));
  private readonly prompt: Prompt;
  /** Stands for the run or the entry that is under way. One that has been replaced writes nothing more. */
  private job: symbol | undefined;
  /** The dialect of the engine's machine, if that belongs to the open sheet. */
  private machine: Dialect | undefined;

  constructor(
    private readonly engine: Engine,
    checker: Engine,
    private readonly editor: Editor,
  ) {
    onClick("run-start", () => this.act());
    this.prompt = new Prompt({
      // If the engine has failed, running the entry will say so.
      isComplete: (entry) => checker.isComplete(entry, editor.sheet.dialect).catch(() => true),
      enter: (entry) => this.enter(entry),
    });
  }

  reset(): void {
    this.engine.stop();
    this.machine = undefined;
    this.transcript.clear();
    this.setJob(undefined, "");
    this.prompt.text = "> ";
    find("input-box", HTMLDetailsElement).open = this.editor.sheet.input !== "";
  }

  act(): void {
    const { sheet } = this.editor;
    this.engine.stop();
    this.transcript.clear();
    this.machine = sheet.dialect;
    void this.perform((listener) => this.engine.run(programOf(sheet), sheet.input, listener));
  }

  private enter(entry: string): boolean {
    if (this.job !== undefined) return false;
    const { sheet } = this.editor;
    const { dialect, input } = sheet;
    this.transcript.writeLine("entry", this.prompt.text + entry);
    void this.perform(async (listener) => {
      if (this.machine !== dialect) {
        // An empty program gives a machine with the input, and with nothing left from another sheet.
        this.machine = dialect;
        await this.engine.run({ ...programOf(sheet), text: "" }, input, listener);
      }
      return this.engine.enter(entry, dialect, listener);
    });
    return true;
  }

  private async perform(work: (listener: Listener) => Promise<Ran>): Promise<void> {
    const job = Symbol();
    this.setJob(job, "Running…");
    try {
      const { status, prompt } = await work(({ stream, text }) => this.transcript.write(stream, text));
      if (this.job !== job) return;
      this.prompt.text = prompt;
      this.transcript.draw();
      this.setJob(undefined, status === 0 ? "Finished." : `Failed, with status ${status}.`);
    } catch (error) {
      if (this.job !== job) return;
      const isStopped = error instanceof Stopped;
      if (!isStopped) this.transcript.writeLine("err", `error: ${messageOf(error)}`);
      this.transcript.writeLine("remark", "The definitions are gone. Run the program to have them again.");
      this.machine = undefined;
      this.setJob(undefined, isStopped ? "Stopped." : "Failed.");
    }
  }

  private setJob(job: symbol | undefined, status: string): void {
    this.job = job;
    this.status.value = status;
    this.section.setAttribute("aria-busy", String(job !== undefined));
    setAvailable(this.stopper, job !== undefined);
  }
}
