import assert from "node:assert/strict";
import { visit } from "./visitor";

visit("the editor colours M-expressions, whose semicolons start no comment", async (visitor) => {
  await visitor.write("g[x; y] = λ[[z]; cons[APPLE; 12]] ; a remark");
  await visitor.see(".tok-comment", "a remark");
  const coloured = (kind: string): Promise<string[]> => visitor.page.locator(`#editor .tok-${kind}`).allTextContents();
  assert.deepEqual(await coloured("comment"), ["; a remark"]);
  assert.deepEqual(await coloured("keyword"), ["λ"]);
  assert.deepEqual(await coloured("atom"), ["APPLE"]);
  assert.deepEqual(await coloured("number"), ["12"]);
});

visit("the bracket at the cursor is marked with its partner", async (visitor) => {
  await visitor.write('(list #\\( "(" 1)', "common");
  await visitor.see(".cm-matchingBracket", ")");
  assert.equal(
    await visitor.page.locator(".cm-line").evaluate((line) => line.querySelector("span")?.className),
    "cm-matchingBracket",
  );
});

visit("errors and warnings are underlined as one types, and go when they are mended", async (visitor) => {
  // The signs before the mistake have more bytes than characters.
  await visitor.write("# λ → 𝑥\ng[x] = [atom[x] → x; T → missing[x]");
  await visitor.page.locator(".cm-lintRange-error").first().waitFor();
  await visitor.see("#problems li", /Line 2 error/);

  await visitor.append("]");
  await visitor.see("#problems li", /Line 2 warning.*missing/i);
  assert.match((await visitor.page.locator(".cm-lintRange-warning").allTextContents()).join(""), /^missing/);
  assert.equal(await visitor.page.locator(".cm-lintRange-error").count(), 0);

  await visitor.append("\nmissing[x] = x");
  await visitor.page.locator("#problems li").waitFor({ state: "detached" });
  assert.equal(await visitor.page.locator(".cm-lintRange").count(), 0);
});

visit("the dialect and the notation decide how the text is read", async (visitor) => {
  await visitor.write("(CDR, (QUOTE, (A, B, C)))");
  assert.equal(await visitor.run(), "(B, C)\n");
  await visitor.page.getByLabel("Dialect").selectOption("1.5");
  assert.equal(await visitor.run(), "(B C)\n");
  await visitor.page.getByLabel("Notation").selectOption("mexpr");
  assert.match(await visitor.run(), /^\(CDR \(QUOTE \(A B C\)\)\)$/m);
});

visit("a change of dialect checks the text again", async (visitor) => {
  await visitor.write("(FF, (QUOTE, A))", "1.5");
  await visitor.see("#problems li", /FF/);
  await visitor.page.getByLabel("Dialect").selectOption("1960");
  await visitor.page.locator("#problems li").waitFor({ state: "detached" });
});

visit("the buttons type their signs into the editor, or into the field that is in use", async (visitor) => {
  await visitor.write("");
  for (const [sign, rest] of Object.entries({ λ: "[[x]; [T ", "→": " x]][(A ", "·": " B)]" })) {
    await visitor.click(sign);
    await visitor.page.keyboard.type(rest);
  }
  assert.equal(await visitor.run(), "(A . B)\n");

  await visitor.page.getByLabel("Entry").fill("(A ");
  await visitor.click("·");
  assert.equal(await visitor.page.getByLabel("Entry").inputValue(), "(A ·");
  assert.equal(await visitor.program(), "λ[[x]; [T → x]][(A · B)]");
});

visit("the keyboard alone can run the program, leave the editor and change tabs", async (visitor) => {
  const { keyboard } = visitor.page;
  await visitor.write("car[(A, B)]");
  await keyboard.press("Control+Enter");
  await visitor.see("#transcript", "A");

  const focused = visitor.page.locator("[role=tab]:focus");
  for (let presses = 0; presses < 20 && (await focused.count()) === 0; presses++) await keyboard.press("Tab");
  await keyboard.press("ArrowLeft");
  await keyboard.press("ArrowLeft");
  await visitor.see("#translation", "(CAR, (QUOTE, (A, B)))");
  assert.equal(await visitor.program(), "car[(A, B)]");
});

visit(
  "nothing is wider than a phone, and the page is dark when the system is",
  async (visitor) => {
    await visitor.choose("3f");
    for (const tab of ["Run", "Step", "Draw", "Translate", "Compile"]) {
      await visitor.open(tab);
      assert.equal(await visitor.page.evaluate(() => document.documentElement.scrollWidth), 320, tab);
    }
    const background = await visitor.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.ok(
      background.match(/\d+/g)?.every((part) => Number(part) < 64),
      background,
    );
  },
  { viewport: { width: 320, height: 640 }, colorScheme: "dark" },
);
