"""What a program loses when the compiler cannot see all of it: beside EVAL, built open, or compiled in the REPL."""

from dataclasses import dataclass
from pathlib import Path

from . import forms
from .process import run_prepared
from .programs import CORE, STAK, Program
from .report import Report, means_and_worsts, milliseconds, progress, ratio, table
from .systems import Bench, Timeable, Timed, best_times

WAYS = ["with `EVAL`", "`--open`", "`COMPILE`"]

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

    def time(self, stdin: str) -> Timed:
        return self.executable.time(f"{stdin}\n{OPERATOR_SAYS}")


@dataclass(frozen=True)
class InRepl:
    """The clock starts when the REPL has answered the entry after COMPILE, which leaves out the time to compile."""

    compiler: Path
    source: forms.Source

    def time(self, stdin: str) -> Timed:
        definitions = map(forms.show, self.source.functions.values())
        preparation = "\n".join([*definitions, f"(COMPILE '{forms.call(*self.source.functions)})", f"(QUOTE {READY})"])
        work = f"{forms.show(self.source.main)}\n{stdin}"
        output, seconds = run_prepared([self.compiler, "repl"], preparation, READY, work)
        return Timed(output.removesuffix("\n"), seconds)


def plain_and_others(bench: Bench, program: Program) -> list[Timeable]:
    """The plain build, and then one for each of WAYS."""
    return [
        bench.lisp60(program.path),
        WithEval(bench.lisp60(bench.write(f"{program.name}-eval.lisp", program.text + EPILOGUE))),
        bench.lisp60(bench.write(f"{program.name}-open.lisp", program.text), "--open"),
        InRepl(bench.compiler, forms.parse(program.text)),
    ]


def cliffs(bench: Bench) -> Report:
    """run time with one EVAL, with --open and with COMPILE in the REPL, against a plain build"""
    rows = []
    ratios: dict[str, dict[str, float]] = {way: {} for way in WAYS}
    for program in [*(program for program in bench.programs if program.name in CORE), STAK]:
        runnables = plain_and_others(bench, program)
        plain, *others = best_times(program.name, runnables, program.input(bench.small), bench.runs)
        for way, seconds in zip(WAYS, others, strict=True):
            ratios[way][program.name] = seconds / plain
        rows.append([program.name, milliseconds(plain), *(ratio(seconds / plain) for seconds in others)])
        progress("  ".join(rows[-1]))

    overall = means_and_worsts("time over a plain build's", ratios)
    return Report(overall + "\n\n" + table(["program", "plain build", *WAYS], rows))
