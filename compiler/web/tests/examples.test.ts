import assert from "node:assert/strict";
import { contentOf } from "./host";
import { type Visitor, visit } from "./visitor";

/** Turns through the menu from its first example to its last. */
async function forEachExample(visitor: Visitor, check: (id: string) => Promise<void>): Promise<void> {
  const menu = visitor.page.getByLabel("Example or program");
  const count = await menu.locator("option").count();
  assert.ok(count >= 20);
  for (let index = 0; index < count; index++) {
    if (index > 0) await visitor.click("Next example");
    await visitor.settle();
    await check(await menu.inputValue());
  }
}

async function checkOutputs(visitor: Visitor): Promise<void> {
  const dialects = new Set<string>();
  await forEachExample(visitor, async (id) => {
    const stated = Array.from((await visitor.program()).matchAll(/[#;] => (.*\n)/g), (match) => match[1]).join("");
    assert.notEqual(stated, "", id);
    assert.equal(await visitor.run(), stated, id);
    assert.equal(await visitor.text("#run-status"), "Finished.", id);
    dialects.add(await visitor.page.getByLabel("Dialect").inputValue());
  });
  assert.deepEqual([...dialects], ["1960", "linear", "1962", "1.5", "common"]);
}

visit("every example prints what its comments say", checkOutputs);

visit("so it does in a browser that cannot switch stacks, where recursion must be shallow", async (visitor) => {
  const body = `delete WebAssembly.Suspending;${await contentOf("worker.js")}`;
  await visitor.page
    .context()
    .route("**/worker.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
  await visitor.arrive();
  await checkOutputs(visitor);
});

for (const [tab, result] of Object.entries({ Step: "#steps", Draw: "#drawing", Translate: "#translation" })) {
  visit(`${tab} has something to show for every example`, async (visitor) => {
    await visitor.open(tab);
    await forEachExample(visitor, async (id) => {
      if (tab !== "Draw" && (await visitor.page.getByLabel("Dialect").inputValue()) === "common") return;
      assert.doesNotMatch(await visitor.panel.locator(".messages").innerText(), /^error/m, id);
      assert.ok(await visitor.page.locator(result).isVisible(), id);
    });
  });
}

visit("every example compiles", async (visitor) => {
  await visitor.open("Compile");
  await forEachExample(visitor, async (id) => {
    await visitor.ask("Compile");
    assert.equal(await visitor.panel.locator(".messages").textContent(), "", id);
    assert.match(await visitor.page.locator("#listing").innerText(), /^function /m, id);
  });
});
