import assert from "node:assert/strict";
import { visit } from "./visitor";

visit("the prompt goes on from the program, and outlives an error", async (visitor) => {
  await visitor.write("twice[x] = cons[x; x]\ntwice[A]");
  assert.equal(await visitor.run(), "(A . A)\n");
  assert.match(await visitor.enter("car[B]"), /error: CAR of the atom B/);
  assert.equal(await visitor.enter("twice[B]"), "(B . B)\n");

  await visitor.page.keyboard.press("ArrowUp");
  await visitor.page.keyboard.press("ArrowUp");
  assert.equal(await visitor.page.getByLabel("Entry").inputValue(), "car[B]");
});

visit("an entry goes on until its brackets close", async (visitor) => {
  const entry = visitor.page.getByLabel("Entry");
  await entry.fill("cons[A;");
  await entry.press("Enter");
  await visitor.page.locator("#entry[rows='2']").waitFor();
  await visitor.page.keyboard.type("B]\n");
  await visitor.see("#transcript .out", "(A . B)");
});

visit("the prompt knows nothing of a program that has been closed", async (visitor) => {
  await visitor.write("mine[] = A");
  await visitor.run();
  await visitor.choose("3c");
  assert.match(await visitor.enter("mine[]"), /undefined function MINE/);
});

visit("the program and later entries read the input", async (visitor) => {
  await visitor.write("cdr[read[]]");
  await visitor.page.getByText("Input", { exact: true }).click();
  await visitor.page.getByRole("textbox", { name: "Input" }).fill("(A, B)\nNEXT");
  assert.equal(await visitor.run(), "(B)\n");
  assert.equal(await visitor.enter("read[]"), "NEXT\n");
});

visit("Common Lisp has its own prompt", async (visitor) => {
  await visitor.choose("loop");
  await visitor.run();
  assert.equal(await visitor.text("#prompt"), "CL-USER> ");
  assert.equal(await visitor.enter("(primes 6)"), "(2 3 5)\n");
});

visit("an endless loop leaves the editor working, and Stop ends it", async (visitor) => {
  await visitor.write("spin[x] = spin[x]\nprint[STARTED]\nspin[A]");
  await visitor.click("Run the program");
  await visitor.see("#transcript", "STARTED");
  await visitor.append("\nmissing[A]");
  await visitor.see("#problems li", /missing/i);
  assert.equal(await visitor.text("#run-status"), "Running…");

  await visitor.ask("Stop");
  assert.equal(await visitor.text("#run-status"), "Stopped.");
  assert.equal(await visitor.enter("car[(A, B)]"), "A\n");
});

const FLOODS = {
  lines: "(LOOP (PRINT 'AGAIN))",
  "one line": '(LOOP (WRITE-STRING "AGAIN "))',
  "both streams by turns": '(LOOP (PRINT \'AGAIN) (FORMAT *ERROR-OUTPUT* "AND~%"))',
};
for (const [what, program] of Object.entries(FLOODS)) {
  visit(`an endless loop that prints ${what} can be stopped, and only the end is kept`, async (visitor) => {
    await visitor.write(program, "1.5");
    await visitor.click("Run the program");
    await visitor.see("#transcript", "Earlier output has been dropped.");
    await visitor.append(" (MISSING)");
    await visitor.see("#problems li", "MISSING");

    await visitor.ask("Stop");
    const output = await visitor.text("#transcript");
    assert.match(output, /AGAIN/);
    assert.ok(output.length < 50_000, `${output.length} characters`);
  });
}

visit("running again replaces a run that is under way", async (visitor) => {
  await visitor.write("(LOOP (PRINT 'OLD))", "1.5");
  await visitor.click("Run the program");
  await visitor.see("#transcript", "OLD");
  await visitor.page.locator(".cm-content").fill("'NEW");
  assert.equal(await visitor.run(), "NEW\n");
});

visit("deep recursion and a full heap are ordinary errors", async (visitor) => {
  await visitor.write(
    "(DEFUN DEEP (X) (CONS X (DEEP X)))\n(DEFUN HOARD (X) (HOARD (CONS (MAKE-ARRAY 1000) X)))",
    "1.5",
  );
  await visitor.run();
  assert.match(await visitor.enter("(DEEP 'A)"), /error.*(stack|recursion|push-down)/i);
  assert.match(await visitor.enter("(HOARD NIL)"), /error.*(heap|storage)/i);
  assert.match(await visitor.enter(":show DEEP"), /\(CONS X \(DEEP X\)\)/);
});

visit("an engine that cannot be fetched is an error, and is tried again", async (visitor) => {
  const context = visitor.page.context();
  await context.route("**/engine.wasm", (route) => route.fulfill({ status: 404 }));
  await visitor.arrive();
  await visitor.write("car[(A, B)]");
  assert.match(await visitor.run(), /^error: .*engine/);
  await context.unrouteAll();
  assert.equal(await visitor.run(), "A\n");
});
