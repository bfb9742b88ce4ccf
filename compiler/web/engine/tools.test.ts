// The stepper, the translators, the drawings, the checker and the compiler say in a browser what the command says.

import assert from "node:assert/strict";
import type { Program } from "../src/engine/protocol";
import { visit } from "../tests/visitor";
import { ask, native } from "./asking";

const FF: Program = { dialect: "1960", text: "ff[x] = [atom[x] → x; T → ff[car[x]]]\n" };
const FIB: Program = {
  dialect: "1.5",
  text: `(DEFUN FIB (N) (IF (LESSP N 2) N (PLUS (FIB (DIFFERENCE N 1)) (FIB (DIFFERENCE N 2)))))
(DEFUN REV (U) (PROG (V) A (IF (NULL U) (RETURN V)) (SETQ V (CONS (CAR U) V)) (SETQ U (CDR U)) (GO A)))
(DEFUN TALLY (TABLE KEY) (SETF (GETHASH KEY TABLE) (TIMES 1.5 (FIB (LENGTH (REV KEY))))))
`,
};
const AREA: Program = {
  dialect: "common",
  text: "(defun area (w &optional (h w)) (* w h))\n(defun unused () (lost))\n",
};

/** What a subcommand prints for `program`. */
function printed(subcommand: string, program: Program, ...options: string[]): string {
  const { status, out, err } = native([subcommand, "-", "--dialect", program.dialect, ...options], program.text);
  assert.equal(status, 0, err);
  return out;
}

visit("the steps are those of :step, the paper's apply included", async ({ page }) => {
  for (const expression of ["ff[((A · B) · C)]", "apply[(LAMBDA, (X), (CAR, X)); ((A · B))]"]) {
    const request = { program: FF, input: "", expression, limit: 1000, width: 100 };
    const { answer } = await ask(page, { kind: "step", ...request });
    const wanted = native(["repl", "--dialect", "1960"], `${FF.text}:step ${expression}\n`).out;
    assert.ok(wanted.endsWith("= A\n"), wanted);
    assert.equal(answer.value?.steps.map((step) => step.text).join(""), wanted);
    assert.equal(answer.value?.isCutShort, false);
  }
});

visit("steps keep the program's output apart, and an endless evaluation is cut short", async ({ page }) => {
  const program: Program = { dialect: "1.5", text: "(DEFUN ON (N) (ON (ADD1 (PRINT N))))" };
  const { answer } = await ask(page, { kind: "step", program, input: "", expression: "(ON 1)", limit: 9, width: 80 });
  assert.equal(answer.value?.isCutShort, true);
  assert.equal(answer.value?.steps.length, 9);
  assert.match(answer.value?.steps.map((step) => step.output).join("") ?? "", /^1\n2\n/);
});

visit("the translations and the drawings are the command's", async ({ page }) => {
  for (const [program, to] of [
    [FF, "forms"],
    [FIB, "mexpr"],
    [FIB, "recursion"],
  ] as const) {
    const { answer } = await ask(page, { kind: "translate", program, to });
    assert.equal(answer.value, printed("translate", program, "--to", to));
  }

  const chart = await ask(page, { kind: "flowchart", program: FIB, name: "REV" });
  assert.equal(chart.answer.value, printed("draw", FIB, "--flowchart", "REV", "--format", "svg"));
  for (const program of [FIB, AREA]) {
    const expression = "(let ((x (list 1 '<b>))) (list x x))";
    const { answer } = await ask(page, { kind: "draw", program, input: "", expression });
    assert.equal(answer.value, printed("draw", program, "-e", expression, "--format", "svg"));
  }
});

visit("a diagnostic has its place in the units of JavaScript", async ({ page }) => {
  for (const dialect of ["1.5", "common"] as const) {
    const text = '(defun f () (list "😀λ" (lost)))';
    const { answer } = await ask(page, { kind: "check", program: { dialect, text } });
    const [{ severity, range } = assert.fail("no warning")] = answer.diagnostics;
    assert.equal(severity, "warning");
    assert.match(text.slice(range?.from, range?.to), /^\(?lost\)?$/);
    assert.deepEqual(answer.functions, ["F"]);
  }
});

visit("checking ends even if a macro or the top level does not", async ({ page }) => {
  const macro: Program = { dialect: "1.5", text: "(DEFMACRO M () (PROG () A (GO A)))\n(M)" };
  const { answer } = await ask(page, { kind: "check", program: macro });
  assert.equal(answer.diagnostics[0]?.severity, "error");

  const loop: Program = { dialect: "common", text: "(loop)\n(defun after ())" };
  assert.deepEqual((await ask(page, { kind: "check", program: loop })).answer.functions, ["AFTER"]);
});

visit("the listings are those of a native build, offsets and all", async ({ page }) => {
  for (const optimise of [true, false]) {
    const { answer } = await ask(page, { kind: "compile", program: FIB, name: null, optimise });
    for (const stage of ["ir", "clif", "asm"] as const) {
      const options = ["--emit", stage, "--target", "x86_64-unknown-linux-gnu", optimise ? "-O2" : "-O0"];
      const listing = answer.value?.[stage] ?? assert.fail(answer.messages);
      assert.match(listing, /TALLY/);
      assert.ok(printed("build", FIB, ...options).includes(listing), `the ${stage} differs:\n${listing}`);
    }
  }
});

visit("a listing can be of one function, in Common Lisp too", async ({ page }) => {
  for (const [program, name, other] of [
    [FIB, "REV", /FIB/],
    [AREA, "AREA", /UNUSED/],
  ] as const) {
    const { answer } = await ask(page, { kind: "compile", program, name, optimise: true });
    for (const listing of Object.values(answer.value ?? assert.fail(answer.messages))) {
      assert.ok(listing.includes(name), listing);
      assert.doesNotMatch(listing, other);
    }
    const missing = await ask(page, { kind: "compile", program, name: "NONE", optimise: true });
    assert.deepEqual(missing.answer, { value: null, messages: "error: the program compiles no function NONE\n" });
  }
});

visit("entries go on in the machine of the run, and read the rest of its input", async ({ page }) => {
  const enter = (entry: string) => ask(page, { kind: "enter", entry, dialect: "1.5" });
  await ask(page, { kind: "run", program: { ...FIB, text: `${FIB.text}(READ)` }, input: "A (B C)" });
  assert.equal((await enter("(REV (READ))")).out, "(C B)\n");
  assert.equal((await enter("(CAR IT)")).out, "C\n");
  assert.equal((await enter("(CAR 'A)")).answer.status, 1);
  assert.equal((await enter("fib[10]")).out, "55\n");
  assert.equal((await enter(":dialect common")).answer.prompt, "CL-USER> ");
  assert.equal((await enter("(floor 7 2)")).out, "3\n1\n");
});
