// Translate: the program in another notation, beside the editor and in step with it.

import { Choice, find, onClick } from "../dom";
import type { Editor } from "../editor";
import type { Engine } from "../engine/client";
import type { Translation } from "../engine/protocol";
import { highlighted } from "../highlight";
import { programOf, type Sheet } from "../sheet";
import type { Panel } from "../tabs";
import { Inquiry } from "./inquiry";

export class TranslatePanel implements Panel {
  private readonly inquiry: Inquiry;
  private readonly target = new Choice<Translation>("targets", ["forms", "mexpr", "recursion"], () => this.act());
  private translation: Sheet | undefined;

  /** `edit` opens a translation as a program of its own. */
  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    edit: (sheet: Sheet) => void,
  ) {
    this.inquiry = new Inquiry("translate", engine);
    onClick("translate-edit", () => this.translation && edit(this.translation));
  }

  reset(): void {
    this.inquiry.clear();
    // It offers the notation that the program is not in. If none is stated, the paper's dialects suggest M-expressions.
    const { notation, dialect } = this.editor.sheet;
    const isMExpression = notation ? notation === "mexpr" : dialect === "1960" || dialect === "linear";
    this.target.value = isMExpression ? "forms" : "mexpr";
  }

  refresh(): void {
    this.act();
  }

  follow(): void {
    this.act();
  }

  act(): void {
    const { sheet } = this.editor;
    const to = this.target.value;
    void this.inquiry.ask(
      "Translating…",
      () => this.engine.translate(programOf(sheet), to),
      (text) => {
        // Recursion is written in whichever notation suits the source, so the engine is left to tell which.
        this.translation = { ...sheet, text, notation: to === "recursion" ? undefined : to };
        find("translation", HTMLPreElement).replaceChildren(highlighted(text, sheet.dialect));
      },
    );
  }
}
