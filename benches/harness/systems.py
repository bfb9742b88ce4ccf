"""Builds a program with lisp60, SBCL and Chez Scheme, and runs the results."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from . import common_lisp, forms, scheme
from .process import Command, run, run_weighed
from .programs import Program


@dataclass(frozen=True)
class Timed:
    value: str
    seconds: float
    # The peak resident size of the process, if that was asked for.
    peak_bytes: int = 0


class Timeable(Protocol):
    def time(self, stdin: str, weighs: bool) -> Timed: ...


@dataclass(frozen=True)
class Runnable:
    command: Command
    # A peer prints its own time as a last line, which leaves its start-up out.
    times_itself: bool

    def time(self, stdin: str, weighs: bool) -> Timed:
        finished, peak = run_weighed(self.command, stdin) if weighs else (run(self.command, stdin), 0)
        lines = finished.output.splitlines()
        seconds = float(lines.pop()) if self.times_itself else finished.seconds
        return Timed("\n".join(lines).replace("()", "NIL"), seconds, peak)


@dataclass(frozen=True)
class Sbcl:
    """One installation of SBCL."""

    path: str
    version: str

    @staticmethod
    def at(path: str) -> "Sbcl":
        return Sbcl(path, run([path, "--version"]).output.split()[1].partition("-")[0])

    @property
    def name(self) -> str:
        return f"SBCL {self.version}"

    def command(self, *steps: str | Path, is_roomy: bool = True) -> Command:
        room = ["--control-stack-size", "1024", "--dynamic-space-size", "4096"] if is_roomy else []
        options = ["--noinform", "--end-runtime-options", "--non-interactive", "--no-userinit"]
        return [self.path, *room, *options, "--eval", "(setf *read-default-float-format* 'double-float)", *steps]

    def compile(self, source: Path, as_one_block: bool = True) -> Path:
        run(self.command("--eval", f'(compile-file "{source}" :block-compile {"t" if as_one_block else "nil"})'))
        return source.with_suffix(".fasl")


@dataclass(frozen=True)
class Bench:
    """What every part of the harness works with."""

    compiler: Path
    # The newest is last.
    sbcls: list[Sbcl]
    scratch: Path
    programs: list[Program]
    # The programs, or the names of the library, that a trial is limited to.
    only: frozenset[str]
    runs: int
    small: bool

    @property
    def few_runs(self) -> int:
        """For a measurement that takes seconds, and so evens out much of the noise by itself."""
        return min(self.runs, 3)

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def build_command(self, source: Path, *options: str) -> Command:
        return [self.compiler, "build", *options, source, "-o", self.scratch / source.stem]

    def lisp60(self, source: Path, *options: str) -> Runnable:
        run(self.build_command(source, *options))
        return Runnable([self.scratch / source.stem], times_itself=False)

    def sbcl(self, sbcl: Sbcl, program: Program) -> Runnable:
        text = common_lisp.support(program) + common_lisp.definitions(program) + common_lisp.TIMER
        compiled = sbcl.compile(self.write(f"{program.name}-{sbcl.version}.cl", text))
        return Runnable(sbcl.command("--load", compiled, "--eval", "(benchmark)"), times_itself=True)

    def sbcl_interpreted(self, program: Program) -> Runnable:
        """In the newest SBCL. Only the program's own functions are interpreted."""
        support = self.write("support.cl", common_lisp.support(program) + common_lisp.TIMER)
        source = self.write(f"{program.name}-interpreted.cl", common_lisp.definitions(program))
        interpret = ["--eval", "(setf sb-ext:*evaluator-mode* :interpret)"]
        command = self.sbcls[-1].command("--load", support, *interpret, "--load", source, "--eval", "(benchmark)")
        return Runnable(command, times_itself=True)

    def chez(self, program: Program) -> Runnable:
        source = self.write(f"{program.name}.ss", scheme.translate(forms.parse(program.text)))
        run(["chezscheme", "-q"], f'(optimize-level 2) (compile-program "{source}")')
        return Runnable(["chezscheme", "--program", source.with_suffix(".so")], times_itself=True)
