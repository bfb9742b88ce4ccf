import assert from "node:assert/strict";
import { visit } from "./visitor";

visit("a value is drawn as it is stored", async (visitor) => {
  await visitor.choose("4a");
  await visitor.open("Draw");
  assert.deepEqual(await visitor.labels(), ["A", "B"]);
  await visitor.page.getByLabel("Value").fill("repeated[A; B]");
  await visitor.ask("Draw the cells");
  assert.deepEqual(await visitor.labels(), ["A", "B", "A", "B"]);
});

visit("an error takes the place of the drawing", async (visitor) => {
  await visitor.open("Draw");
  await visitor.page.getByRole("textbox", { name: "Value" }).fill("car[A]");
  await visitor.ask("Draw the cells");
  assert.match(await visitor.text("#draw .messages"), /CAR of the atom A/);
  assert.ok(await visitor.page.locator("#drawing").isHidden());
});

visit("the function that is chosen is drawn as a flowchart", async (visitor) => {
  await visitor.choose("2d");
  await visitor.open("Draw");
  await visitor.panel.getByLabel("Function").selectOption("GCD");
  await visitor.ask("Draw the chart");
  const labels = await visitor.labels();
  for (const label of ["gcd[m; n]", "m > n", "yes", "no"]) assert.ok(labels.includes(label), `${label} in ${labels}`);
});

visit("a translation stands beside the program, follows it, and translates back", async (visitor) => {
  await visitor.write("head[x] = car[x]");
  await visitor.open("Translate");
  assert.match(await visitor.text("#translation"), /\(LAMBDA, \(X\),\s+\(CAR, X\)\)/);
  const left = await visitor.page.locator("#editor").boundingBox();
  const right = await visitor.page.locator("#translation").boundingBox();
  assert.ok(left && right && left.x + left.width <= right.x && right.y < left.y + left.height);

  await visitor.append("\nhead[(A, B)]");
  await visitor.see("#translation", "(HEAD, (QUOTE, (A, B)))");

  await visitor.ask("Edit this as a new program");
  assert.match(await visitor.text("#translation"), /^head\[x\] = car\[x\]$/m);
  await visitor.open("Run");
  assert.equal(await visitor.run(), "A\n");
});

visit("jumps are translated to recursion", async (visitor) => {
  await visitor.choose("6");
  await visitor.open("Translate");
  await visitor.page.getByLabel("Jumps as recursion").check();
  await visitor.see("#translation", "euclid-test[m - n; n]");
  assert.doesNotMatch(await visitor.text("#translation"), /go\[/);
});
