// Draw: a value as boxes and arrows, or a function as a flowchart.

import { find, onSubmit } from "../dom";
import type { Editor } from "../editor";
import type { Engine } from "../engine/client";
import type { Answer } from "../engine/protocol";
import type { Example } from "../examples";
import { programOf } from "../sheet";
import type { Panel } from "../tabs";
import { FunctionMenu } from "./functions";
import { Inquiry } from "./inquiry";

/** A large drawing shrinks this far to fit, and then scrolls. */
const LEAST_SCALE = 0.7;

export class DrawPanel implements Panel {
  private readonly inquiry: Inquiry;
  private readonly functions: FunctionMenu;
  private readonly expression = find("draw-expression", HTMLInputElement);
  /** Which kind of drawing was asked for last. */
  private kind: "value" | "flowchart" = "value";

  constructor(
    private readonly engine: Engine,
    checker: Engine,
    private readonly editor: Editor,
  ) {
    this.inquiry = new Inquiry("draw", engine);
    this.functions = new FunctionMenu("draw-function", "none", checker, editor);
    onSubmit("draw-form", () => this.drawValue());
    onSubmit("flowchart-form", () => this.drawFlowchart());
  }

  reset(example: Example | undefined): void {
    this.inquiry.clear();
    this.functions.clear();
    this.expression.value = example?.draw ?? "";
    this.kind = example && !example.draw ? "flowchart" : "value";
  }

  refresh(): void {
    this.follow();
    if (this.kind === "flowchart" || this.expression.value.trim() !== "") this.act();
  }

  follow(): void {
    void this.functions.update();
  }

  act(): void {
    if (this.kind === "value") this.drawValue();
    else this.drawFlowchart();
  }

  private drawValue(): void {
    if (!this.expression.reportValidity()) return;
    this.kind = "value";
    const { sheet } = this.editor;
    const expression = this.expression.value;
    void this.inquiry.ask(
      "Evaluating…",
      () => this.engine.draw(programOf(sheet), expression, { input: sheet.input }),
      (svg) => this.show(svg, "The value of", expression),
    );
  }

  private drawFlowchart(): void {
    this.kind = "flowchart";
    const program = programOf(this.editor.sheet);
    const question = async (): Promise<Answer<string>> => {
      const name = await this.functions.update();
      if (name === null) return { value: null, messages: "No function of this program can be found." };
      return this.engine.flowchart(program, name);
    };
    void this.inquiry.ask("Drawing…", question, (svg) =>
      this.show(svg, "The flowchart of", this.functions.element.value),
    );
  }

  /** As an image, an SVG can run no script and fetch nothing, whatever names it has in it. */
  private async show(svg: string, words: string, subject: string): Promise<void> {
    const image = find("drawing", HTMLImageElement);
    image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;
    image.alt = `${words} ${subject}`;
    find("caption-words", HTMLSpanElement).textContent = words;
    find("caption-subject", HTMLElement).textContent = subject;
    find("save-drawing", HTMLAnchorElement).href = image.src;
    await image.decode();
    image.style.minWidth = `${image.naturalWidth * LEAST_SCALE}px`;
    image.style.minHeight = `${image.naturalHeight * LEAST_SCALE}px`;
  }
}
