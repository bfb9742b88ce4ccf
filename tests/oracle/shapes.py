"""Reading the files of shapes. The first describes their notation."""

import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from random import Random

FILES = ["shapes.lisp", "typed-shapes.lisp"]
ABBREVIATION = re.compile(r"@[a-z]+")
LINKED_CHOICE = re.compile(r"\[\[([^\[\]]*)\]\]")
CHOICE = re.compile(r"\[([^\[\]]*)\]")


@cache
def shapes() -> dict[str, list[str]]:
    """The shapes of each kind. One occurs as often as its weight says."""
    lines = [line for name in FILES for line in Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()]
    text = "\n".join(line for line in lines if line and not line.startswith(";"))
    found: defaultdict[str, list[str]] = defaultdict(list)
    abbreviations: dict[str, str] = {}
    kind, weight = "", "0"
    for line in re.sub(r"\n +", " ", text).splitlines():
        if line.startswith("= "):
            _, kind, weight = line.split()
        elif line.startswith("@"):
            name, meaning = line.split(maxsplit=1)
            abbreviations[name] = meaning
        else:
            found[kind] += [ABBREVIATION.sub(lambda name: abbreviations[name[0]], line)] * int(weight)
    return dict(found)


def draw(kind: str, random: Random) -> str:
    """A shape of `kind`, with its choices made."""
    shape = random.choice(shapes()[kind])
    for choice in dict.fromkeys(LINKED_CHOICE.findall(shape)):
        shape = shape.replace(f"[[{choice}]]", random.choice(choice.split("|")))
    return CHOICE.sub(lambda found: random.choice(found[1].split("|")), shape)
