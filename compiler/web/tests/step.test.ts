import assert from "node:assert/strict";
import { type Visitor, visit } from "./visitor";

const CURRENT = ".step[aria-current]";

async function step(visitor: Visitor, expression: string): Promise<void> {
  await visitor.open("Step");
  await visitor.page.getByLabel("Expression", { exact: true }).fill(expression);
  await visitor.ask("Evaluate");
}

visit("Step goes forward and back, by button and by key", async (visitor) => {
  await step(visitor, "ff[(A · B)]");
  assert.equal(await visitor.text("#steps"), "  ff[(A . B)]\n");
  await visitor.click("Forward");
  assert.match(await visitor.text(CURRENT), /^= \[atom\[\(A \. B\)\] → .*; in ff, where x = \(A \. B\)\n$/s);

  await visitor.click("Last");
  assert.equal(await visitor.text(CURRENT), "= A\n");
  await visitor.click("Back");
  assert.equal(await visitor.text(CURRENT), "= [T → A; T → ff[car[A]]]\n");
  await visitor.page.keyboard.press("ArrowRight");
  assert.equal(await visitor.text("#step-count"), "7 of 7");
  await visitor.click("First");
  assert.equal(await visitor.text("#steps"), "  ff[(A . B)]\n");
});

visit("Over gives the value of a call at once", async (visitor) => {
  await step(visitor, "cons[ff[((A))]; B]");
  await visitor.click("Over");
  assert.equal(await visitor.text(CURRENT), "= cons[A; B]\n");
});

visit("the paper's apply and eval are stepped through, with no definitions typed", async (visitor) => {
  await visitor.write("");
  await step(visitor, "apply[(LAMBDA, (X), (CAR, X)); ((A · B))]");
  await visitor.click("Forward");
  assert.match(await visitor.text(CURRENT), /; in apply/);
  await visitor.click("Last");
  assert.match(await visitor.text("#steps"), /; in eval/);
  assert.equal(await visitor.text(CURRENT), "= A\n");
});

visit("the steps before an error are shown with it", async (visitor) => {
  await step(visitor, "car[car[(A)]]");
  await visitor.click("Last");
  assert.match(await visitor.text(CURRENT), /car\[A\]/);
  assert.match(await visitor.text("#step .messages"), /CAR of the atom A/);
});

visit("an endless evaluation is cut short, and an endless program can be stopped", async (visitor) => {
  await visitor.write("up[n] = up[n + 1]");
  await step(visitor, "up[0]");
  await visitor.click("Last");
  await visitor.see("#steps", "abandoned");

  await visitor.append("\nup[0]");
  await visitor.click("Evaluate");
  await visitor.ask("Stop");
  assert.equal(await visitor.text("#step .messages"), "Stopped.");
});

visit("Common Lisp says that it cannot be stepped", async (visitor) => {
  await visitor.choose("loop");
  await step(visitor, "(primes 3)");
  assert.match(await visitor.text("#step .messages"), /Common Lisp/);
});
