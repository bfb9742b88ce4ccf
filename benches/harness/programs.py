"""The benchmark programs. Each states its inputs in `; input:` and `; small:` comments."""

import re
from dataclasses import dataclass
from pathlib import Path

from .process import Failure

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent

# Pure list and number programs.
CORE = frozenset("cps diff fib mandel metaeval msort nrev prover queens queue subst tak takl trees".split())
# Programs with arrays, property lists, globals and assigned free variables.
CLASSIC = frozenset("descent driven heat lemmas network orders pegs pi table".split())
# The speed targets are stated for those two sets, and for the modern programs, which are also Common Lisp. So each is
# reported apart from the other programs.
GROUPS = ("core", "classic", "modern", "other")


def group(name: str) -> str:
    if named(name).is_common_lisp:
        return "modern"
    return "core" if name in CORE else "classic" if name in CLASSIC else "other"


@dataclass(frozen=True)
class Program:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def text(self) -> str:
        return self.path.read_text()

    @property
    def is_common_lisp(self) -> bool:
        return not {"; common-lisp", "; dialect: common"}.isdisjoint(self.text.splitlines())

    @property
    def is_translated(self) -> bool:
        """Whether the harness puts it into Common Lisp and Scheme. Otherwise SBCL is its only peer."""
        return not self.is_common_lisp and not self.path.with_suffix(".cl").exists()

    def input(self, small: bool) -> str:
        mark = "small" if small else "input"
        stated = re.search(rf"^; {mark}: (.*)", self.text, re.MULTILINE)
        if stated is None:
            raise Failure(f"{self.path} has no `; {mark}:` comment")
        return stated[1]


# Its Common Lisp version is stak.cl, beside it.
STAK = Program(BENCHES / "dynamic" / "stak.lisp")


def named(name: str) -> Program:
    return Program(BENCHES / "programs" / f"{name}.lisp")


def every() -> list[Program]:
    """Group by group."""
    programs = map(Program, (BENCHES / "programs").glob("*.lisp"))
    return sorted(programs, key=lambda program: (GROUPS.index(group(program.name)), program.name))
