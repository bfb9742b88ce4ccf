import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { contentOf, fileAt } from "./host";
import { type Visitor, visit } from "./visitor";

const MOST_BYTES = 1_500_000;

function fetched(visitor: Visitor): Set<string> {
  return new Set(visitor.requests.flatMap((address) => fileAt(address) ?? []));
}

visit("each stage of a function is shown, with and without optimisation", async (visitor) => {
  await visitor.choose("4e");
  await visitor.open("Compile");
  await visitor.ask("Compile");

  const listings: string[] = [];
  for (const isOptimised of [true, false]) {
    await visitor.page.getByLabel("Optimise").setChecked(isOptimised);
    await visitor.settle();
    for (const [stage, sign] of Object.entries({ IR: /= car r/, CLIF: /load\.i64/, Assembly: /pushq\s+%rbp/ })) {
      await visitor.panel.getByLabel(stage, { exact: true }).check();
      const listing = await visitor.text("#listing");
      assert.match(listing, sign);
      assert.doesNotMatch(listing, /MIRROR/);
      listings.push(listing);
    }
  }
  assert.equal(new Set(listings).size, 6);

  // The example's note promises this.
  await visitor.panel.getByLabel("Function").selectOption("MIRROR");
  await visitor.settle();
  await visitor.panel.getByLabel("IR", { exact: true }).check();
  assert.match(await visitor.text("#listing"), /function MIRROR.*UNSAVE/s);
});

visit("at most 1.5 MB, compressed, is loaded for the first run", async (visitor) => {
  assert.match(await visitor.run(), /^A\n/);
  const files = [...fetched(visitor)];
  assert.ok(files.includes("engine.wasm"), "the workers' requests are not being seen");
  const contents = await Promise.all(files.map(contentOf));
  const size = contents.reduce((sum, content) => sum + gzipSync(content).length, 0);
  console.log(`${size} bytes, compressed, in ${files.join(", ")}`);
  assert.ok(size <= MOST_BYTES);
});

visit("the compiler is fetched only when it is asked for", async (visitor) => {
  await visitor.run();
  for (const tab of ["Step", "Draw", "Translate", "Compile"]) await visitor.open(tab);
  await visitor.panel.getByRole("option", { name: "FF" }).waitFor({ state: "attached" });
  assert.ok(!fetched(visitor).has("compiler.wasm"));
  await visitor.ask("Compile");
  assert.ok(fetched(visitor).has("compiler.wasm"));
});
