// Step: an evaluation as a chain of equal expressions. The engine gives all the steps, so going back costs nothing.

import { find, make, onClick, onSubmit, setAvailable } from "../dom";
import type { Editor } from "../editor";
import type { Engine } from "../engine/client";
import type { Answer, Step, Steps } from "../engine/protocol";
import type { Example } from "../examples";
import { highlighted } from "../highlight";
import { programOf } from "../sheet";
import type { Panel } from "../tabs";
import { Inquiry } from "./inquiry";

/** How many steps are in view, up to the current one. */
const MOST_SHOWN = 60;
/** The pixels that the list's padding and scroll bar take. */
const MARGINS = 44;

export class StepPanel implements Panel {
  private readonly inquiry: Inquiry;
  private readonly expression = find("step-expression", HTMLInputElement);
  private readonly list = find("steps", HTMLDivElement);
  private readonly count = find("step-count", HTMLOutputElement);
  private readonly backward = [
    onClick("step-first", () => this.goTo(0)),
    onClick("step-back", () => this.goTo(this.index - 1)),
  ];
  private readonly forward = [
    onClick("step-forward", () => this.goTo(this.index + 1)),
    onClick("step-over", () => this.goTo(this.afterCall())),
    onClick("step-last", () => this.goTo(Infinity)),
  ];
  private trace: Steps = { steps: [], isCutShort: false };
  private index = 0;

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
  ) {
    this.inquiry = new Inquiry("step", engine);
    onSubmit("step-form", () => this.act());
    find("step-result", HTMLDivElement).addEventListener("keydown", (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (by === undefined || event.altKey) return;
      event.preventDefault();
      this.goTo(this.index + by);
    });
  }

  reset(example: Example | undefined): void {
    this.inquiry.clear();
    this.expression.value = example?.step ?? "";
  }

  refresh(): void {
    if (this.expression.value.trim() !== "") this.act();
  }

  act(): void {
    if (!this.expression.reportValidity()) return;
    const { sheet } = this.editor;
    const options = { input: sheet.input, width: this.columns() };
    const question = (): Promise<Answer<Steps>> => this.engine.step(programOf(sheet), this.expression.value, options);
    void this.inquiry.ask("Evaluating…", question, (trace) => {
      this.trace = trace;
      this.goTo(0);
    });
  }

  /** How many characters fit on a line of the list, which has the editor's type. */
  private columns(): number {
    const width = find("step", HTMLElement).clientWidth - MARGINS;
    return Math.floor(width / this.editor.view.defaultCharacterWidth);
  }

  /** The next step that is not inside a call which the current one makes. */
  private afterCall(): number {
    const { steps } = this.trace;
    const depth = steps[this.index]?.depth ?? 0;
    const found = steps.findIndex((step, index) => index > this.index && step.depth <= depth);
    return found < 0 ? Infinity : found;
  }

  private goTo(index: number): void {
    const { steps, isCutShort } = this.trace;
    const last = Math.max(steps.length - 1, 0);
    this.index = Math.max(0, Math.min(index, last));

    const first = Math.max(0, this.index + 1 - MOST_SHOWN);
    const shown = steps.slice(first, this.index + 1).map((step) => this.line(step));
    const current = shown.at(-1);
    current?.setAttribute("aria-current", "step");
    this.list.replaceChildren(...(first > 0 ? [make("p", "remark", "Go back for the earlier steps.")] : []), ...shown);
    if (isCutShort && this.index === last) this.list.append(make("p", "remark", "The evaluation was abandoned here."));
    // A step that is taller than the list is shown from its top.
    this.list.scrollTop = current?.offsetTop ?? 0;

    this.count.value = `${this.index} of ${isCutShort ? "at least " : ""}${last}`;
    for (const button of this.backward) setAvailable(button, this.index > 0);
    for (const button of this.forward) setAvailable(button, this.index < last);
  }

  private line({ text, output }: Step): HTMLElement {
    const printed = output === "" ? [] : [make("samp", "", output)];
    return make("pre", "step", ...printed, highlighted(text, this.editor.sheet.dialect));
  }
}
