"""Running the cases in SBCL and in lisp60, and reading their answers."""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cases import Case, fill

ERROR = "an error"
SECONDS = 120

# What the forms use besides the library.
SHARED = """
(DEFVAR *ONE* NIL)
(DEFUN NOTE (NOTED) (FORMAT T "[~S]" (PORTABLE NOTED)) NOTED)
(DEFUN SAVE (PATH TEXT) (WITH-OPEN-FILE (OUT PATH :DIRECTION :OUTPUT) (WRITE-STRING TEXT OUT)) PATH)
(DEFUN CONTENT (PATH)
  (AND (PROBE-FILE PATH)
       (WITH-OPEN-FILE (IN PATH)
         (LET ((TEXT ""))
           (LOOP (SETQ TEXT (CONCATENATE 'STRING TEXT (STRING (OR (READ-CHAR IN NIL) (RETURN TEXT))))))))))
(DEFMACRO SWAP (ONE OTHER) (LET ((OLD (GENSYM))) `(LET ((,OLD ,ONE)) (SETF ,ONE ,OTHER ,OTHER ,OLD))))
(DEFMACRO WITH-PAIR ((NAME &OPTIONAL (FORM 0)) &BODY FORMS) `(LET ((,NAME (CONS ,FORM 1))) ,@FORMS))
(DEFMACRO TWICE (FORM) `(BOTH ,FORM ,FORM))
(DEFMACRO BOTH (&REST FORMS) `(LIST ,@FORMS))
(DEFUN TRY (FORM)
  (FORMAT T "<case>~%")
  (LET ((OUTCOME (ATTEMPT FORM)))
    (IF OUTCOME (FORMAT T "<value>~S<end>" (PORTABLE (CAR OUTCOME))) (FORMAT T "<value>an error<end>"))))
"""

LISP60 = """
(DEFUN PORTABLE (VALUE) VALUE)
(DEFUN ATTEMPT (FORM) (ERRORSET FORM 10000000 NIL NIL))
"""

# SBCL's interpreter is used because its compiler would take most of the time.
SBCL = """
(defpackage :oracle (:use :common-lisp))
(in-package :oracle)
(setf *read-default-float-format* 'double-float *print-pretty* nil sb-ext:*evaluator-mode* :interpret)
(defmacro adapt (name parameters &body body)
  (shadow (symbol-name name))
  `(defun ,(intern (symbol-name name)) ,parameters ,@body))
(defun portable (value)
  (typecase value
    (character (string value))
    (cons (cons (portable (car value)) (portable (cdr value))))
    (simple-vector (map 'vector #'portable value))
    (t value)))
(defun attempt (form) (handler-case (list (eval form)) (error () nil)))
"""

RECORD = re.compile(r"<case>\n(.*?)<value>(.*?)<end>", re.DOTALL)
# A text, an object that cannot be read, or a float.
TOKEN = re.compile(r'("(?:[^"\\]|\\.)*")|(#<[^>]*>)|(?<![^ (\[])(-?\d+\.\d+(?:[eE]-?\d+)?)(?![^ )\]])', re.DOTALL)


class StoppedError(Exception):
    """A system did not get through its cases."""


@dataclass(frozen=True)
class Answer:
    printed: str
    value: str

    def __str__(self) -> str:
        return f"{self.value}, after printing {self.printed!r}" if self.printed else self.value


def normal(text: str) -> str:
    """`text`, with one spelling for each float and one for all tables, streams and closures."""
    return TOKEN.sub(lambda found: found[1] or ("#<>" if found[2] else repr(float(found[3]))), text)


def program(cases: Sequence[Case]) -> str:
    """A function for each form, and a call of one for each case."""
    names: dict[str, str] = {}
    definitions, calls = [], []
    for case in cases:
        passed = () if case.is_inline else case.arguments
        parameters = [f"ARGUMENT-{index}" for index in range(len(passed))]
        body = str(case) if case.is_inline else fill(case.template, parameters)
        if body not in names:
            names[body] = f"FORM-{len(names)}"
            definitions.append(f"(DEFUN {names[body]} ({' '.join(parameters)}) {body})")
        calls.append(f"({' '.join([names[body], *passed])})")
    return "\n".join([SHARED, *definitions, "(MAPC #'TRY '(", *calls, "))\n"])


def run(command: Sequence[str], prelude: str, cases: Sequence[Case]) -> list[Answer]:
    """The answer to each case, from a run in a new folder."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases.lisp").write_text(prelude + program(cases), encoding="utf-8")
        done = subprocess.run(
            [*command, "cases.lisp"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS
        )
    records = RECORD.findall(done.stdout.decode(errors="replace"))
    if done.returncode != 0 or len(records) != len(cases):
        place = f", at {cases[len(records)]} or soon after" if 0 < len(records) < len(cases) else ""
        errors = done.stderr.decode(errors="replace")[-2000:]
        raise StoppedError(f"`{' '.join(command)}` stopped with status {done.returncode}{place}:\n{errors}")
    return [Answer(normal(printed), normal(value)) for printed, value in records]


def run_sbcl(adaptations: str, cases: Sequence[Case]) -> list[Answer]:
    # A locale that is not UTF-8 would change how the source, the files and the output are encoded.
    return run(["env", "LC_ALL=C.UTF-8", "sbcl", "--script"], SBCL + adaptations, cases)


def run_lisp60(command: Path, options: Sequence[str], cases: Sequence[Case]) -> list[Answer]:
    return run([str(command), "run", "--quiet", *options], LISP60, cases)
