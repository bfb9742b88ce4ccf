"""The other ways to run a program: beside EVAL, built open, compiled in the REPL, and in the 1962 dialect."""

import re
from dataclasses import dataclass
from pathlib import Path

from . import forms
from .process import run_prepared
from .programs import CLASSIC, CORE, STAK, Program
from .systems import Bench, Timeable, Timed

WAYS = ["with `EVAL`", "`--open`", "`COMPILE`"]
OLD_DIALECT = "`1962`"

# Runs once, after the program's own work. An assignment prints nothing, so the output stays the same.
EPILOGUE = """
(DEFUN OBEY-OPERATOR () (EVAL (READ) NIL))
(SETQ OPERATOR-SAID (OBEY-OPERATOR))
"""
OPERATOR_SAYS = "(CONS 1 2)"

READY = "READY-TO-RUN"


@dataclass(frozen=True)
class WithEval:
    executable: Timeable

    def time(self, stdin: str, weighs: bool) -> Timed:
        return self.executable.time(f"{stdin}\n{OPERATOR_SAYS}", weighs)


@dataclass(frozen=True)
class InRepl:
    """The clock starts when the REPL has answered the entry after COMPILE, which leaves out the time to compile."""

    compiler: Path
    source: forms.Source

    def time(self, stdin: str, weighs: bool) -> Timed:
        definitions = map(forms.show, self.source.functions.values())
        preparation = "\n".join([*definitions, f"(COMPILE '{forms.call(*self.source.functions)})", f"(QUOTE {READY})"])
        work = f"{forms.show(self.source.main)}\n{stdin}"
        output, seconds = run_prepared([self.compiler, "repl"], preparation, READY, work)
        return Timed(output.removesuffix("\n"), seconds)


def with_constants(program: Program) -> str:
    """The 1962 dialect has no global variables, so each becomes a constant, as it was in the decks of the time."""
    names = forms.parse(program.text).globals
    return re.sub(r"\(SETQ (\S+)", lambda found: f"(CSETQ {found[1]}" if found[1] in names else found[0], program.text)


def other_ways(bench: Bench, program: Program) -> dict[str, Timeable]:
    """Those that are measured for `program`, by title."""
    if program.name in CLASSIC:
        source = bench.write(f"{program.name}-1962.lisp", with_constants(program))
        return {OLD_DIALECT: bench.lisp60(source, "--dialect", "1962")}
    if program.name not in CORE and program != STAK:
        return {}

    builds: list[Timeable] = [
        WithEval(bench.lisp60(bench.write(f"{program.name}-eval.lisp", program.text + EPILOGUE))),
        bench.lisp60(bench.write(f"{program.name}-open.lisp", program.text), "--open"),
        InRepl(bench.compiler, forms.parse(program.text)),
    ]
    return dict(zip(WAYS, builds, strict=True))
