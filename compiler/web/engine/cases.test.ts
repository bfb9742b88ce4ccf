// Each of the project's cases that needs no files gives the same output and status in a browser as it does natively.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import type { Dialect, Notation, Program } from "../src/engine/protocol";
import { visit } from "../tests/visitor";
import { ask, native, ROOT } from "./asking";

const FOLDER = "tests/cases";
const EXTENSIONS: Record<string, Notation | undefined> = {
  ".lisp": undefined,
  ".mexpr": "mexpr",
  ".mx": "mexpr",
  ".deck": "deck",
  ".job": "deck",
};

/** These use files, the environment, other programs or C. */
const NEED_A_SYSTEM = ["cffi", "run-program", "streams", "systems", "uiop"].map((name) => `common/${name}.lisp`);

/** What a case says in its comments after `mark`, as `tests/cases.rs` reads it. */
function stated(text: string, mark: string): string[] {
  return Array.from(text.matchAll(new RegExp(`[;#] ${mark}: (.*)`, "g")), ([, rest = ""]) => rest.trimEnd());
}

function programAt(path: string): Program {
  const text = readFileSync(join(ROOT, path), "utf8");
  const declared = /^[;#* ]+dialect: *(?:lisp )?(1960|1962|1\.5|linear|common)/im.exec(text)?.[1]?.toLowerCase();
  const dialect = (declared ?? (path.includes("/common/") ? "common" : "1.5")) as Dialect;
  return { text, dialect, notation: EXTENSIONS[extname(path)] };
}

const names = readdirSync(join(ROOT, FOLDER), { recursive: true, encoding: "utf8" }).sort();
const cases = names.filter((name) => extname(name) in EXTENSIONS && !NEED_A_SYSTEM.includes(name));
assert.ok(cases.length > 150, `only ${cases.length} cases were found`);

for (const name of cases) {
  visit(name, async ({ page }) => {
    const path = join(FOLDER, name);
    const program = programAt(path);
    const input = stated(program.text, "stdin").join("\n");
    const wanted = native(["run", "--interpret", path], input);
    const got = await ask(page, { kind: "run", program, input });

    assert.equal(got.out, wanted.out);
    assert.equal(got.answer.status, wanted.status, got.err);
    for (const error of stated(program.text, "error")) {
      const placed = error.replace(/[\w-]+\.(lisp|mexpr|deck):/, "program:");
      assert.ok(got.err.includes(placed), `${got.err}lacks ${placed}`);
    }
  });
}
