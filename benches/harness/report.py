"""Markdown for the figures, and the marked places in a page that hold them."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean

from .process import Failure
from .programs import GROUPS, group


@dataclass(frozen=True)
class Report:
    markdown: str
    # The Markdown for any further marked places, by name.
    places: Mapping[str, str] = field(default_factory=dict)
    # The text of each file that the Markdown refers to, by name.
    files: Mapping[str, str] = field(default_factory=dict)
    # Rows of the README's table: what was measured, and the figure.
    headlines: Mapping[str, str] = field(default_factory=dict)


def progress(step: str) -> None:
    print(f"  {step}", file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], ends_in_text: bool = False) -> str:
    """The first column is set to the left, and the figures to the right. A last column of text is not padded."""
    lines = [header, *rows]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    if ends_in_text:
        widths[-1], rule[-1] = 0, "---"

    lines.insert(1, rule)
    padded = ([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])] for line in lines)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in padded)


def grouped(ratios: Mapping[str, float]) -> dict[str, Mapping[str, float]]:
    """The ratios of each group that has any, and last all of them, by title."""
    groups: dict[str, Mapping[str, float]] = {}
    for kind in GROUPS:
        if members := {name: value for name, value in ratios.items() if group(name) == kind}:
            groups[f"the {len(members)} {kind} programs"] = members
    return groups | {f"all {len(ratios)} programs": ratios}


def summary(subject: str, ratios: Mapping[str, float], higher_is_better: bool = False) -> str:
    """The geometric mean and the worst of the ratios, for each group of programs and for all."""
    return means_and_worsts(subject, grouped(ratios), higher_is_better)


def means_and_worsts(subject: str, sets: Mapping[str, Mapping[str, float]], higher_is_better: bool = False) -> str:
    rows = []
    for title, ratios in sets.items():
        worst = (min if higher_is_better else max)(ratios, key=ratios.__getitem__)
        rows.append([title, ratio(geometric_mean(ratios.values())), f"{ratio(ratios[worst])} ({worst})"])
    return table([subject, "geometric mean", "worst"], rows)


def mean_and_worst(ratios: Mapping[str, float]) -> str:
    return f"{ratio(geometric_mean(ratios.values()))} as a geometric mean, {ratio(max(ratios.values()))} at worst"


def ratio(value: float) -> str:
    return f"{value:.2f}" if value < 10 else f"{value:.1f}"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f} ms" if seconds >= 0.1 else f"{seconds * 1e3:.{1 if seconds >= 0.01 else 2}f} ms"


def short_time(seconds: float) -> str:
    if seconds >= 1e-3:
        return milliseconds(seconds)
    return f"{seconds * 1e9:,.{0 if seconds >= 1e-7 else 1}f} ns"


def size(count: int) -> str:
    return f"{count / 1e6:.1f} MB" if count >= 1e6 else f"{count / 1e3:.0f} KB"


def fill(page: Path, name: str, markdown: str) -> None:
    """Replaces what stands between `<!-- name -->` and `<!-- /name -->`."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    place = re.compile(f"{start}.*?{end}", re.DOTALL)
    text, count = place.subn(lambda _: f"{start}\n\n{markdown}\n\n{end}", page.read_text())
    if count != 1:
        raise Failure(f"{page} must have one place from {start} to {end}")
    page.write_text(text)
