"""Reading `shapes.lisp`, which describes its own notation."""

import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from random import Random

LINKED_CHOICE = re.compile(r"\[\[([^\[\]]*)\]\]")
CHOICE = re.compile(r"\[([^\[\]]*)\]")


@cache
def shapes() -> dict[str, list[str]]:
    """The shapes of each kind. One occurs as often as its weight says."""
    lines = Path(__file__).with_name("shapes.lisp").read_text(encoding="utf-8").splitlines()
    text = "\n".join(line for line in lines if line and not line.startswith(";"))
    found: defaultdict[str, list[str]] = defaultdict(list)
    kind, weight = "", "0"
    for line in re.sub(r"\n +", " ", text).splitlines():
        if line.startswith("= "):
            _, kind, weight = line.split()
        else:
            found[kind] += [line] * int(weight)
    return dict(found)


def draw(kind: str, random: Random) -> str:
    """A shape of `kind`, with its choices made."""
    shape = random.choice(shapes()[kind])
    for choice in dict.fromkeys(LINKED_CHOICE.findall(shape)):
        shape = shape.replace(f"[[{choice}]]", random.choice(choice.split("|")))
    return CHOICE.sub(lambda found: random.choice(found[1].split("|")), shape)
