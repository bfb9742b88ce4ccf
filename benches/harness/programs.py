"""The benchmark programs. Each states its inputs in `; input:` and `; small:` comments."""

import re
from dataclasses import dataclass
from pathlib import Path

from .process import Failure

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent

# The set that the speed target was stated for. It is reported apart, as well as with the rest.
CORE = frozenset("cps diff fib mandel metaeval msort nrev prover queens queue subst tak takl trees".split())


@dataclass(frozen=True)
class Program:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def text(self) -> str:
        return self.path.read_text()

    def input(self, small: bool) -> str:
        mark = "small" if small else "input"
        stated = re.search(rf"^; {mark}: (.*)", self.text, re.MULTILINE)
        if stated is None:
            raise Failure(f"{self.path} has no `; {mark}:` comment")
        return stated[1]


def named(name: str) -> Program:
    return Program(BENCHES / "programs" / f"{name}.lisp")


def every() -> list[Program]:
    """The core set first."""
    programs = map(Program, (BENCHES / "programs").glob("*.lisp"))
    return sorted(programs, key=lambda program: (program.name not in CORE, program.name))
