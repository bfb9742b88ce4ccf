// Makes the site in `dist`, from `src` and from what `engine/build` has left in `engine/out`.

import { execFileSync } from "node:child_process";
import { cp, readFile, rm, writeFile } from "node:fs/promises";
import { build, type Metafile } from "esbuild";

const ENGINE_FILES = ["engine.wasm", "compiler.wasm", "common.bin"];

/** The licences of the npm packages that went into the site, which ask to go wherever it does. */
async function licences(metafile: Metafile): Promise<string> {
  const names = Object.keys(metafile.inputs).flatMap(
    (path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [],
  );
  const files = [...new Set(names)].sort().map((name) => [name, `node_modules/${name}/LICENSE`] as const);
  const all = [["lisp60", "../LICENSE-MIT"] as const, ...files];
  const texts = await Promise.all(all.map(async ([name, file]) => `== ${name}\n\n${await readFile(file, "utf8")}`));
  return texts.join("\n");
}

/** The Rust crates that went into the WebAssembly, each with the name of its licence. */
function crateLicences(): string {
  const what = ["--package=lisp60-engine", "--all-features", "--target=wasm32-unknown-unknown"];
  const how = ["--locked", "--edges=normal,no-proc-macro", "--prefix=none", "--no-dedupe", "--format={lib}: {l}"];
  const lines = execFileSync("cargo", ["tree", ...what, ...how], { encoding: "utf8" }).split("\n");
  return `== Rust crates\n${[...new Set(lines)].sort().join("\n")}\n`;
}

await rm("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { index: "src/index.html", main: "src/main.ts", style: "src/style.css", worker: "src/engine/worker.ts" },
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  assetNames: "[name]",
  loader: { ".html": "copy", ".woff2": "file", ".lisp": "text", ".mexpr": "text", ".deck": "text" },
});
await writeFile("dist/licences.txt", `${await licences(metafile)}\n${crateLicences()}`);
for (const file of ENGINE_FILES) await cp(`engine/out/${file}`, `dist/${file}`);
