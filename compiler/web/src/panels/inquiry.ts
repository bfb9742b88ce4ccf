// What Step, Draw, Translate and Compile have in common: one question to the engine at a time, which Stop can end.

import { find, make, messageOf } from "../dom";
import { type Engine, Stopped } from "../engine/client";
import type { Answer } from "../engine/protocol";

export class Inquiry {
  private readonly section: HTMLElement;
  private readonly result: HTMLElement;
  private readonly messages = make("pre", "messages");
  private readonly doing = make("output", "status");
  private readonly progress: HTMLElement;
  /** Counts the questions, so that the answer to an old one is known as such. */
  private serial = 0;

  /** The section `id` has an element `id-result`, which is shown only while there is an answer. */
  constructor(
    id: string,
    private readonly engine: Engine,
  ) {
    const stopper = make("button", "", "Stop");
    stopper.addEventListener("click", () => engine.stop());
    this.progress = make("div", "progress row", stopper, this.doing);
    this.messages.role = "status";
    this.section = find(id, HTMLElement);
    this.result = find(`${id}-result`, HTMLElement);
    this.result.before(this.progress, this.messages);
  }

  /** Ends any question, and shows `words` in place of an answer. */
  clear(words = ""): void {
    this.serial++;
    this.engine.stop();
    this.finish(words, false);
  }

  /** Says what it is `doing` until `question` is answered, and then has `show` fill in the result. */
  async ask<T>(
    doing: string,
    question: () => Promise<Answer<T>>,
    show: (value: T) => void | Promise<void>,
  ): Promise<void> {
    const serial = ++this.serial;
    this.engine.stop();
    this.doing.value = doing;
    this.setBusy(true);
    try {
      const { value, messages } = await question();
      if (serial !== this.serial) return;
      if (value !== null) await show(value);
      if (serial === this.serial) this.finish(messages, value !== null);
    } catch (error) {
      if (serial === this.serial)
        this.finish(error instanceof Stopped ? "Stopped." : `error: ${messageOf(error)}`, false);
    }
  }

  private finish(messages: string, hasResult: boolean): void {
    this.messages.textContent = messages;
    this.result.hidden = !hasResult;
    this.setBusy(false);
  }

  private setBusy(isBusy: boolean): void {
    this.section.setAttribute("aria-busy", String(isBusy));
    this.progress.hidden = !isBusy;
  }
}
