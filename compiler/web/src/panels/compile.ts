// Compile: the stages from a function to x86-64. The compiler is large, so nothing here fetches it unasked.

import { Choice, find, onSubmit } from "../dom";
import type { Editor } from "../editor";
import type { Engine } from "../engine/client";
import type { Listings } from "../engine/protocol";
import { programOf } from "../sheet";
import type { Panel } from "../tabs";
import { FunctionMenu } from "./functions";
import { Inquiry } from "./inquiry";

export class CompilePanel implements Panel {
  private readonly inquiry: Inquiry;
  private readonly functions: FunctionMenu;
  private readonly optimise = find("optimise", HTMLInputElement);
  private readonly stage = new Choice<keyof Listings>("stages", ["ir", "clif", "asm"], () => this.show());
  private listings: Listings | undefined;
  /** Once Compile has been pressed for this sheet, the listing keeps up with the choices. */
  private hasBeenAsked = false;

  constructor(
    private readonly engine: Engine,
    checker: Engine,
    private readonly editor: Editor,
  ) {
    this.inquiry = new Inquiry("compile", engine);
    this.functions = new FunctionMenu("compile-function", "the whole program", checker, editor);
    onSubmit("compile-form", () => this.act()).addEventListener("change", () => this.refresh());
  }

  reset(): void {
    this.inquiry.clear();
    this.functions.clear();
    this.hasBeenAsked = false;
  }

  refresh(): void {
    if (this.hasBeenAsked) this.act();
    else this.follow();
  }

  follow(): void {
    void this.functions.update();
  }

  act(): void {
    this.hasBeenAsked = true;
    const program = programOf(this.editor.sheet);
    void this.inquiry.ask(
      this.listings ? "Compiling…" : "Fetching the compiler…",
      async () => this.engine.compile(program, await this.functions.update(), this.optimise.checked),
      (listings) => {
        this.listings = listings;
        this.show();
      },
    );
  }

  private show(): void {
    find("listing", HTMLPreElement).textContent = this.listings?.[this.stage.value] ?? "";
  }
}
