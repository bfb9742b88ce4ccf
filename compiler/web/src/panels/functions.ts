// A menu of the functions that the program defines.

import { find } from "../dom";
import type { Editor } from "../editor";
import type { Engine } from "../engine/client";
import { programOf } from "../sheet";

export class FunctionMenu {
  readonly element: HTMLSelectElement;
  private serial = 0;

  /** With no function to offer, it shows `none`. */
  constructor(
    id: string,
    private readonly none: string,
    private readonly checker: Engine,
    private readonly editor: Editor,
  ) {
    this.element = find(id, HTMLSelectElement);
  }

  clear(): void {
    this.serial++;
    this.fill([]);
  }

  /** Lists the functions as they are now, and gives the one that is chosen. */
  async update(): Promise<string | null> {
    const serial = this.serial;
    // If the engine has failed, the question that follows will say so.
    const checked = await this.checker.check(programOf(this.editor.sheet)).catch(() => undefined);
    // While a bracket is open the program has no functions, and the choice should outlast that.
    const isUnreadable = checked?.functions.length === 0 && checked.diagnostics.some((d) => d.severity === "error");
    if (checked && serial === this.serial && !isUnreadable) this.fill(checked.functions);
    return this.element.value || null;
  }

  private fill(names: string[]): void {
    const chosen = this.element.value;
    const options = [...new Set(names)].map((name) => new Option(name, name, false, name === chosen));
    this.element.replaceChildren(...(options.length > 0 ? options : [new Option(this.none, "")]));
  }
}
