"""Builds a program with lisp60, SBCL and Chez Scheme, and times the results against each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from . import common_lisp, forms, scheme
from .process import Command, Failure, run
from .programs import Program

SBCL = [
    *("sbcl", "--control-stack-size", "1024", "--dynamic-space-size", "4096", "--noinform", "--end-runtime-options"),
    *("--non-interactive", "--no-userinit", "--eval", "(setf *read-default-float-format* 'double-float)"),
]


@dataclass(frozen=True)
class Timed:
    value: str
    seconds: float


class Timeable(Protocol):
    def time(self, stdin: str) -> Timed: ...


@dataclass(frozen=True)
class Runnable:
    command: Command
    # A peer prints its own time as a last line, which leaves its start-up out.
    times_itself: bool

    def time(self, stdin: str) -> Timed:
        finished = run(self.command, stdin)
        lines = finished.output.splitlines()
        seconds = float(lines.pop()) if self.times_itself else finished.seconds
        return Timed("\n".join(lines).replace("()", "NIL"), seconds)


@dataclass(frozen=True)
class Bench:
    """What every part of the harness works with."""

    compiler: Path
    scratch: Path
    programs: list[Program]
    runs: int
    small: bool

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def build_command(self, source: Path, *options: str) -> Command:
        return [self.compiler, "build", *options, source, "-o", self.scratch / source.stem]

    def lisp60(self, source: Path, *options: str) -> Runnable:
        run(self.build_command(source, *options))
        return Runnable([self.scratch / source.stem], times_itself=False)

    def sbcl(self, name: str, definitions: str) -> Runnable:
        source = self.write(f"{name}.cl", common_lisp.PRELUDE + definitions + common_lisp.TIMER)
        run([*SBCL, "--eval", f'(compile-file "{source}" :block-compile t)'])
        return Runnable([*SBCL, "--load", source.with_suffix(".fasl"), "--eval", "(benchmark)"], times_itself=True)

    def sbcl_interpreted(self, program: Program) -> Runnable:
        """Only the program's own functions are interpreted."""
        support = self.write("support.cl", common_lisp.PRELUDE + common_lisp.TIMER)
        source = self.write(f"{program.name}-interpreted.cl", common_lisp.translate(forms.parse(program.text)))
        interpret = ["--eval", "(setf sb-ext:*evaluator-mode* :interpret)"]
        command: Command = [*SBCL, "--load", support, *interpret, "--load", source, "--eval", "(benchmark)"]
        return Runnable(command, times_itself=True)

    def chez(self, program: Program) -> Runnable:
        source = self.write(f"{program.name}.ss", scheme.translate(forms.parse(program.text)))
        run(["chezscheme", "-q"], f'(optimize-level 2) (compile-program "{source}")')
        return Runnable(["chezscheme", "--program", source.with_suffix(".so")], times_itself=True)

    def all_three(self, program: Program) -> list[Runnable]:
        """lisp60, SBCL and Chez Scheme."""
        definitions = common_lisp.translate(forms.parse(program.text))
        return [self.lisp60(program.path), self.sbcl(program.name, definitions), self.chez(program)]


def best_times(name: str, runnables: Sequence[Timeable], stdin: str, runs: int) -> list[float]:
    """Runs them in turn, so that a busy spell falls on all alike. They must give the same value."""
    rounds = [[runnable.time(stdin) for runnable in runnables] for _ in range(runs)]
    values = {timed.value for results in rounds for timed in results}
    if len(values) != 1:
        raise Failure(f"the results of {name} differ. They end: {sorted(value[-200:] for value in values)}")
    return [min(timed.seconds for timed in column) for column in zip(*rounds, strict=True)]
