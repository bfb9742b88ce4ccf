// The field for entries, with their history.

import { find } from "../dom";

export interface Listener {
  /** Whether `entry` can be run as it is. */
  isComplete(entry: string): Promise<boolean>;
  /** Starts to run `entry`, unless something else is running. Says whether it did. */
  enter(entry: string): boolean;
}

export class Prompt {
  private readonly sign = find("prompt", HTMLSpanElement);
  private readonly field = find("entry", HTMLTextAreaElement);
  private readonly history: string[] = [];
  /** How far back in the history the field is. */
  private age = 0;
  /** What it held before it went back. */
  private draft = "";

  constructor(private readonly listener: Listener) {
    this.field.addEventListener("input", () => this.fit());
    this.field.addEventListener("keydown", (event) => this.press(event));
  }

  get text(): string {
    return this.sign.textContent;
  }

  set text(text: string) {
    this.sign.textContent = text;
  }

  private press(event: KeyboardEvent): void {
    if (event.isComposing || event.shiftKey || event.ctrlKey || event.metaKey) return;
    const { value, selectionStart } = this.field;
    if (event.key === "Enter") void this.submit();
    else if (event.key === "ArrowUp" && !value.slice(0, selectionStart).includes("\n")) this.recall(this.age + 1);
    else if (event.key === "ArrowDown" && !value.slice(selectionStart).includes("\n")) this.recall(this.age - 1);
    else return;
    event.preventDefault();
  }

  private async submit(): Promise<void> {
    const { value: entry, selectionStart } = this.field;
    if (entry.trim() === "") return;
    const isComplete = await this.listener.isComplete(entry);

    // More may have been typed while the engine was thinking, and that stays.
    if (!this.field.value.startsWith(entry)) return;
    if (!isComplete) {
      this.field.setRangeText("\n", selectionStart, selectionStart);
      if (this.field.selectionStart === selectionStart) this.field.selectionStart++;
    } else if (this.listener.enter(entry)) {
      this.history.push(entry);
      this.age = 0;
      this.field.value = this.field.value.slice(entry.length);
    }
    this.fit();
  }

  private recall(age: number): void {
    if (age < 0 || age > this.history.length) return;
    if (this.age === 0) this.draft = this.field.value;
    this.age = age;
    this.field.value = this.history[this.history.length - age] ?? this.draft;
    this.fit();
  }

  private fit(): void {
    this.field.rows = Math.min(this.field.value.split("\n").length, 8);
  }
}
