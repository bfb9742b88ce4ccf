// What a browser has less of: stack, memory, address bits and a system. Each lack is an error that a program survives.

import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import type { Dialect } from "../src/engine/protocol";
import { contentOf } from "../tests/host";
import { visit } from "../tests/visitor";
import { ask, native } from "./asking";

const FULL_STACK = /the stack is full/;

/** Recursions that take different ways through each interpreter. `(DOWN N)` gives N. */
const RECURSIONS: [Dialect, string][] = [
  ["1.5", "(DEFUN DOWN (N) (IF (ZEROP N) 0 (ADD1 (DOWN (SUB1 N)))))"],
  ["1.5", "(DEFUN DOWN (N) (IF (ZEROP N) 0 (ADD1 (CAR (MAPCAR 'DOWN (LIST (SUB1 N)))))))"],
  ["1.5", "(DEFUN DOWN (N) (PROG () (IF (ZEROP N) (RETURN 0)) (RETURN (ADD1 (EVAL (LIST 'DOWN (SUB1 N)))))))"],
  ["1.5", "(DEFUN DOWN (N) (IF (ZEROP N) 0 (ADD1 (CATCH 'A (UNWIND-PROTECT (APPLY 'DOWN (LIST (SUB1 N))))))))"],
  ["1962", "(DEFINE (QUOTE ((DOWN (LAMBDA (N) (COND ((ZEROP N) 0) (T (ADD1 (DOWN (SUB1 N))))))))))"],
  ["common", "(defun down (n) (if (zerop n) 0 (1+ (down (1- n)))))"],
  ["common", "(defun down (n) (if (zerop n) 0 (1+ (catch 'a (unwind-protect (apply #'down (list (1- n))))))))"],
];

function run(page: Page, dialect: Dialect, text: string) {
  return ask(page, { kind: "run", program: { dialect, text }, input: "" });
}

async function checkRecursions(page: Page, depth: number): Promise<void> {
  for (const [dialect, text] of RECURSIONS) {
    const enter = (entry: string) => ask(page, { kind: "enter", entry, dialect });
    await run(page, dialect, text);
    assert.match((await enter("(DOWN -1)")).err, FULL_STACK, text);
    assert.equal((await enter(`(DOWN ${depth})`)).out, `${depth}\n`, text);
  }

  const endless = "(defun down () (1+ (down))) (princ (handler-case (down) (storage-condition () 'caught)))";
  assert.equal((await run(page, "common", endless)).out, "CAUGHT");
}

visit("a recursion may go far deeper than a worker's stack", ({ page }) => checkRecursions(page, 20_000));

visit("a browser that cannot switch stacks has a shallow one, and the same errors", async ({ page }) => {
  const body = `delete WebAssembly.Suspending;${await contentOf("worker.js")}`;
  await page.context().route("**/worker.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
  await checkRecursions(page, 50);
  assert.match((await ask(page, { kind: "enter", entry: "(down)", dialect: "common" })).err, /which is now \d+K/);
});

visit("code may be nested deeply, and what is too deep for the engine is refused", async ({ page }) => {
  const nested = (depth: number) => `(princ ${"(+ 1 ".repeat(depth)}0${")".repeat(depth)})`;
  assert.equal((await run(page, "common", nested(2000))).out, "2000");
  const program = { dialect: "1.5", text: nested(30_000) } as const;
  await assert.rejects(ask(page, { kind: "check", program }), /nested too deeply for this browser/);
});

visit("a full heap is an error, after which the machine goes on", async ({ page }) => {
  for (const dialect of ["1.5", "common"] as const) {
    const { answer, err } = await run(page, dialect, "(prog (l) a (setq l (cons l l)) (go a))");
    assert.equal(answer.status, 1);
    assert.match(err, /heap is full/);
    assert.equal((await ask(page, { kind: "enter", entry: "(list 1 2)", dialect })).out, "(1 2)\n");
  }
});

visit("a number of more than 32 bits is not taken for its low half", async ({ page }) => {
  const wide = 2 ** 32;
  const entries = {
    "1.5": [
      `(AREF (MAKE-ARRAY 3) ${wide})`,
      `(CHAR "abc" ${wide})`,
      `(SUBSEQ "abc" ${wide})`,
      `(NTH ${wide} '(A))`,
      `(LEFTSHIFT 5 -${wide})`,
      `(EXPT -1 ${wide + 1})`,
      `(LESSP ${wide} (RANDOM ${wide}00000000))`,
    ],
    common: [
      `(svref (vector 1) ${wide})`,
      `(funcall (lambda (v i) (aref v i)) (make-array 2 :element-type 'bit) ${wide})`,
      `(aref (make-array 1 :element-type '(unsigned-byte 64) :initial-element ${wide + 1}) 0)`,
      `(nth-value ${wide} (values 1 2))`,
      `(list (ash 5 -${wide}) (expt -1 ${wide + 1}) (logbitp ${wide} 1) (gcd (expt 6 50) (expt 10 40)))`,
      `(list (sxhash "abc") (code-char (+ 65 ${wide})))`,
      `(list (sxhash "abc") (sxhash '(a 1)) most-positive-fixnum (isqrt (expt 10 41)))`,
    ],
  };
  for (const dialect of ["1.5", "common"] as const) {
    for (const entry of entries[dialect]) {
      const got = await ask(page, { kind: "enter", entry, dialect });
      const wanted = native(["repl", "--dialect", dialect], entry);
      assert.deepEqual([got.out, got.answer.status], [wanted.out, wanted.status], entry);
    }
    for (const entry of [`(make-array ${wide + 1})`, `(make-array ${wide / 8 + 1})`, `(expt 3 ${wide + 1})`]) {
      assert.match((await ask(page, { kind: "enter", entry, dialect })).err, /heap is full|too large/, entry);
    }
  }
});

visit("a program has no files", async ({ page }) => {
  for (const dialect of ["1.5", "common"] as const) {
    assert.match((await run(page, dialect, '(with-open-file (s "a") (read s))')).err, /may not (use|open) files/);
  }
});
