"""What the rules of the IBM 7090 cost a program."""

import re

from . import forms
from .programs import CLASSIC, Program
from .report import Report, means_and_worsts, milliseconds, progress, ratio, table
from .systems import Bench, best_times


def with_constants(program: Program) -> str:
    """The 1962 dialect has no global variables, so each becomes a constant, as it was in the decks of the time."""
    names = forms.parse(program.text).globals
    return re.sub(r"\(SETQ (\S+)", lambda found: f"(CSETQ {found[1]}" if found[1] in names else found[0], program.text)


def dialect_1962(bench: Bench) -> Report:
    """run time of the classic programs in the 1962 dialect, against 1.5"""
    rows = []
    ratios = {}
    for program in (program for program in bench.programs if program.name in CLASSIC):
        source = bench.write(f"{program.name}-1962.lisp", with_constants(program))
        runnables = [bench.lisp60(program.path), bench.lisp60(source, "--dialect", "1962")]
        usual, old = best_times(program.name, runnables, program.input(bench.small), bench.runs)
        ratios[program.name] = old / usual
        rows.append([program.name, milliseconds(usual), milliseconds(old), ratio(old / usual)])
        progress("  ".join(rows[-1]))

    overall = means_and_worsts("time in `1962` over `1.5`", {"the classic programs": ratios} if ratios else {})
    return Report(overall + "\n\n" + table(["program", "`1.5`", "`1962`", "ratio"], rows))
