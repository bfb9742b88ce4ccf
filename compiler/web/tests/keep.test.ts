import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { visit } from "./visitor";

// What version 1 wrote. These are never to be changed: every later page must read them.
const LINK_OF_VERSION_1 =
  "#v1=eJyrVipJrShRslIqLk8siK6IVbBVSM7PK45OTikC8qwVkhNBdKyCssK53TF5YEVFqYkp0bGxSjpKKZmJOanJIN2GlmYGQIG8_JLEksz8PKBIbmpFQRFQKDOvoBSkQsNR4dB2BSdNpVoADwsmvw";
const STORAGE_OF_VERSION_1 = {
  "lisp60.v1.opened": "1800000000000-abc123",
  "lisp60.v1.program.1800000000000-abc123":
    '{"text":"(CDR (READ))","dialect":"1.5","notation":"forms","input":"(A B)","name":"Homework","example":"3c"}',
};

function linkTo(data: unknown): string {
  return `#v1=${deflateSync(JSON.stringify(data)).toString("base64url")}`;
}

visit("the text, the dialect, the notation and the input survive a reload", async (visitor) => {
  await visitor.choose("4f");
  await visitor.page.locator(".cm-content").fill("CDR ((A B))\nREAD ()");
  await visitor.page.getByLabel("Dialect").selectOption("1.5");
  await visitor.page.getByLabel("Notation").selectOption("deck");
  await visitor.page.getByRole("textbox", { name: "Input" }).fill("TYPED");
  await visitor.page.reload();
  assert.equal(await visitor.page.getByLabel("Notation").inputValue(), "deck");
  assert.equal(await visitor.run(), "(B)\nTYPED\n");
});

visit("an edited example is kept beside the original, until it is deleted", async (visitor) => {
  const menu = visitor.page.getByLabel("Example or program");
  const original = await visitor.program();
  await visitor.append("MINE");
  await visitor.choose("1");
  assert.equal(await visitor.program(), original);
  await menu.selectOption({ label: "§1 A first look, my copy" });
  assert.equal(await visitor.program(), `${original}MINE`);

  visitor.page.once("dialog", (dialog) => dialog.accept());
  await visitor.click("Delete");
  await visitor.page.reload();
  assert.doesNotMatch(await visitor.text("#menu"), /my copy/);
});

visit("two tabs keep each other's work", async (visitor) => {
  await visitor.write("ONE");
  const other = await visitor.anotherTab();
  await other.append(" TWO");
  await visitor.see(".cm-content", "ONE TWO");
  await other.write("THREE");
  await visitor.page.reload();
  assert.equal(await visitor.program(), "ONE TWO");
  await visitor.page.getByLabel("Example or program").selectOption({ label: "Program 2" });
  assert.equal(await visitor.program(), "THREE");
});

visit("what version 1 saved is read, and what cannot be read is left alone", async (visitor) => {
  const stored = { ...STORAGE_OF_VERSION_1, "lisp60.v1.program.1": "{damaged", "lisp60.v2.program.2": "later" };
  await visitor.page.evaluate((items) => {
    for (const [key, value] of Object.entries(items)) localStorage.setItem(key, value);
  }, stored);
  await visitor.page.reload();
  assert.equal(await visitor.text("#menu option:checked"), "Homework");
  assert.equal(await visitor.run(), "(B)\n");
  assert.deepEqual(await visitor.page.evaluate(() => ({ ...localStorage })), stored);
});

visit("a browser that will not save says so, and the page still works", async (visitor) => {
  await visitor.page.addInitScript('Object.defineProperty(window, "localStorage", { get() { throw new Error(); } })');
  await visitor.arrive();
  await visitor.write("car[(A)]");
  await visitor.see("#notice", "will not save");
  assert.equal(await visitor.run(), "A\n");
});

visit("a link carries a program, which is shown, is not run, and overwrites nothing", async (visitor) => {
  const shared = "(PRINT '(λ → 𝑥))";
  await visitor.write(shared, "1.5");
  const link = await visitor.share();
  await visitor.write("MY OWN WORK");

  await visitor.arrive(link);
  await visitor.see("h2", "Shared program");
  assert.equal(await visitor.program(), shared);
  assert.equal(await visitor.page.getByLabel("Dialect").inputValue(), "1.5");
  // Longer than the editor waits before a check. Even that would start a worker.
  await visitor.page.waitForTimeout(1000);
  assert.deepEqual(visitor.page.workers(), []);
  assert.match(await visitor.run(), /→/);

  await visitor.arrive();
  assert.equal(await visitor.program(), "MY OWN WORK");
  await visitor.arrive(link);
  await visitor.see("h2", "Shared program");
  await visitor.append(" 'MORE");
  await visitor.page.waitForURL((address) => address.hash === "");
  await visitor.page.reload();
  assert.equal(await visitor.program(), `${shared} 'MORE`);
  await visitor.page.getByLabel("Example or program").selectOption({ label: "Program 2" });
  assert.equal(await visitor.program(), "MY OWN WORK");
});

visit("a link of version 1 is read, even in an open page whose tab would evaluate it", async (visitor) => {
  await visitor.open("Translate");
  await visitor.page.goto(visitor.page.url() + LINK_OF_VERSION_1);
  await visitor.see("h2", "Shared program");
  assert.equal(await visitor.text("[role=tab][aria-selected=true]"), "Run");
  assert.equal(await visitor.text("#transcript"), "");
  assert.equal(await visitor.run(), "(B . A)\n");
});

visit("a bad link says what is wrong with it, and the visitor's program stays", async (visitor) => {
  await visitor.write("MY OWN WORK");
  const links: [string, string][] = [
    [LINK_OF_VERSION_1.slice(0, -4), "cut short"],
    ["#v1=%%%", "damaged"],
    ["#v2=abc", "newer version"],
    [linkTo(null), "no program"],
    [linkTo({ text: "", dialect: "scheme" }), "dialect is unknown"],
    [linkTo({ text: "", dialect: "1.5", notation: 7 }), "notation is unknown"],
    [linkTo({ text: " ".repeat(2_000_000), dialect: "1.5" }), "at most 1 MB"],
  ];
  for (const [link, reason] of links) {
    await visitor.arrive(link);
    await visitor.see("#notice", reason);
    assert.equal(await visitor.program(), "MY OWN WORK");
  }
});

visit("a shared program's text, names and output stay text, in drawings too", async (visitor) => {
  const markup = "</text><b id=x>&amp;</b>";
  const name = `$$|${markup}|`;
  const text = `(DEFUN ${name} (X) (IF X '${name} (${name.replace("=x", "=y")})))\n(${name} T)`;
  await visitor.arrive(linkTo({ text, dialect: "1.5", input: markup }));
  await visitor.see("h2", "Shared program");
  assert.ok((await visitor.run()).includes(markup));
  await visitor.append(" ");
  await visitor.see("#problems", "<b id=y>");

  await visitor.open("Step");
  await visitor.page.getByLabel("Expression", { exact: true }).fill(`(${name} T)`);
  await visitor.ask("Evaluate");
  await visitor.see("#steps", markup);

  await visitor.open("Draw");
  await visitor.page.getByRole("textbox", { name: "Value" }).fill(`(LIST '${name})`);
  for (const button of ["Draw the cells", "Draw the chart"]) {
    await visitor.ask(button);
    assert.ok(
      (await visitor.labels()).some((label) => label.includes(markup)),
      button,
    );
  }

  await visitor.open("Translate");
  await visitor.see("#translation", markup);
  await visitor.open("Compile");
  await visitor.ask("Compile");
  await visitor.see("#listing", markup);
  assert.equal(await visitor.page.locator("b").count(), 0);
});
