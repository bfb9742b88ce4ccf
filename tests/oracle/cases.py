"""The cases: the forms of `forms.lisp`, with arguments in their holes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

from arguments import argument

HOLE = re.compile(r"\?([a-z-]+)")


def fill(template: str, parts: Sequence[str]) -> str:
    remaining = iter(parts)
    return HOLE.sub(lambda _: next(remaining), template)


@dataclass(frozen=True)
class Case:
    template: str
    arguments: tuple[str, ...]
    # Whether the compiler sees the arguments. If not, they come through a function's parameters.
    is_inline: bool

    def __str__(self) -> str:
        return fill(self.template, self.arguments)


def templates() -> list[str]:
    lines = Path(__file__).with_name("forms.lisp").read_text(encoding="utf-8").splitlines()
    text = "\n".join(line for line in lines if line and not line.startswith(";"))
    return re.sub(r"\n +", " ", text).splitlines()


def generate(seed: int, count: int, only: str) -> Iterator[Case]:
    """Up to `count` cases of each form that contains `only`. They do not depend on which other forms there are."""
    for place, template in enumerate(templates()):
        if only not in template:
            continue
        random, kinds = Random(f"{seed} {template}"), HOLE.findall(template)
        drawn = (
            tuple(f'"file-{place}-{index}.txt"' if kind == "path" else argument(kind, random) for kind in kinds)
            for index in range(count)
        )
        for index, arguments in enumerate(dict.fromkeys(drawn)):
            yield Case(template, arguments, is_inline=index == 1)
