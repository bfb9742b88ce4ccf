// Sends a program's output to the page at once, unless there is so much that the messages would freeze the page.

import type { Output } from "./protocol";

/** How many messages may be sent in a burst, and how many milliseconds earn one more. */
const BURST = 500;
const INTERVAL = 20;

/** A busy worker has no timers, so what has had to wait goes with a later piece, at a tick or at the end. */
export class Outbox {
  private waiting: Output[] = [];
  private allowance = BURST;
  private time = performance.now();

  constructor(private readonly send: (output: Output[]) => void) {}

  add(output: Output): void {
    const last = this.waiting.at(-1);
    if (last?.stream === output.stream) last.text += output.text;
    else this.waiting.push(output);
    this.tick();
  }

  tick(): void {
    const now = performance.now();
    this.allowance = Math.min(BURST, this.allowance + (now - this.time) / INTERVAL);
    this.time = now;
    if (this.allowance >= 1) this.flush();
  }

  flush(): void {
    if (this.waiting.length === 0) return;
    this.allowance -= 1;
    this.send(this.waiting.splice(0));
  }
}
