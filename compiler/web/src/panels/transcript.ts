// What programs have printed. A program may print for ever, so only the end is kept, and it is drawn only now and then.

import { make } from "../dom";

/** A program's two streams, an entry that was typed, or a remark of the page's own. */
export type Voice = "out" | "err" | "entry" | "remark";

interface Piece {
  voice: Voice;
  text: string;
}

const MOST_CHARACTERS = 40_000;
const MOST_PIECES = 1000;
/** Milliseconds between two drawings. */
const INTERVAL = 100;

export class Transcript {
  private pieces: Piece[] = [];
  private length = 0;
  private hasDropped = false;
  private timer: number | undefined;

  /** It is drawn in `element`, and `scroller` is kept at its end. */
  constructor(
    private readonly element: HTMLElement,
    private readonly scroller: HTMLElement,
  ) {}

  clear(): void {
    this.pieces = [];
    this.length = 0;
    this.hasDropped = false;
    this.draw();
  }

  write(voice: Voice, text: string): void {
    if (text === "") return;
    const last = this.pieces.at(-1);
    if (last?.voice === voice) last.text += text;
    else this.pieces.push({ voice, text });
    this.length += text.length;
    this.trim();
    this.timer ??= window.setTimeout(() => this.draw(), INTERVAL);
  }

  /** Writes `text` on a line of its own, and shows it at once. */
  writeLine(voice: Voice, text: string): void {
    const isAtStart = this.pieces.at(-1)?.text.endsWith("\n") ?? true;
    this.write(voice, `${isAtStart ? "" : "\n"}${text}\n`);
    this.draw();
  }

  draw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const dropped = this.hasDropped ? [make("span", "remark", "Earlier output has been dropped.\n")] : [];
    this.element.replaceChildren(...dropped, ...this.pieces.map(({ voice, text }) => make("span", voice, text)));
    this.scroller.scrollTop = this.scroller.scrollHeight;
  }

  private trim(): void {
    for (let first = this.pieces[0]; first; first = this.pieces[0]) {
      const excess = this.pieces.length > MOST_PIECES ? first.text.length : this.length - MOST_CHARACTERS;
      if (excess <= 0 && this.pieces.length <= MOST_PIECES) return;
      this.hasDropped = true;
      this.length -= Math.min(excess, first.text.length);
      first.text = first.text.slice(excess);
      if (first.text === "") this.pieces.shift();
    }
  }
}
