"""Whether run time stays in step with the work as the heap and the stack grow."""

from dataclasses import dataclass

from .process import fastest
from .programs import named
from .report import Report, milliseconds, progress, ratio, table
from .systems import Bench


@dataclass(frozen=True)
class Growth:
    """A program whose input is (size steps). Ten times the size must mean ten times the work."""

    program: str
    grows: str
    size: int
    steps: int
    steps_grow: bool

    def input(self, factor: int, divisor: int) -> str:
        steps = self.steps * factor // divisor if self.steps_grow else self.steps
        return f"({self.size * factor // divisor} {steps})"


GROWTHS = [
    Growth("queue", "live data, changed in place", size=200_000, steps=10_000_000, steps_grow=True),
    Growth("deep", "recursion depth, and a list as long", size=1_000_000, steps=10, steps_grow=False),
]


def scaling(bench: Bench) -> Report:
    """run time at ten times the live data, and at ten times the recursion depth"""
    rows = []
    for growth in GROWTHS:
        command = bench.lisp60(named(growth.program).path).command
        inputs = [growth.input(factor, divisor=100 if bench.small else 1) for factor in (1, 10)]
        before, after = (fastest(command, bench.few_runs, stdin).seconds for stdin in inputs)
        times = [milliseconds(before), milliseconds(after), ratio(after / before)]
        rows.append([f"{growth.grows}: {growth.program} `{inputs[0]}`", *times])
        progress("  ".join(rows[-1]))
    return Report(table(["what grows", "time", "at ten times", "ratio"], rows))
