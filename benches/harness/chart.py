"""The race as an SVG bar chart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from statistics import geometric_mean

from .report import grouped

WIDTH, LEFT, RIGHT, TOP, BOTTOM, ROW = 720, 170, 60, 72, 34, 19
AHEAD, BEHIND, MEAN, GRID, INK = "#3b78b8", "#d1722e", "#1d3f66", "#dddddd", "#222222"


def text(x: float, y: float, content: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{INK}" {style}>{escape(content)}</text>'


@dataclass(frozen=True)
class Bar:
    label: str
    ratio: float
    colour: str


def rows(ratios: Mapping[str, float]) -> list[Bar | str]:
    """Headings and bars: each group's programs, best first, then their mean and worst. Last, those two for all."""

    def bar(label: str, ratio: float) -> Bar:
        return Bar(label, ratio, AHEAD if ratio <= 1 else BEHIND)

    def overall(members: Mapping[str, float]) -> list[Bar]:
        worst = max(members, key=members.__getitem__)
        return [
            Bar("geometric mean", geometric_mean(members.values()), MEAN),
            Bar(f"worst ({worst})", members[worst], MEAN),
        ]

    *groups, (title_of_all, _) = grouped(ratios).items()
    lines: list[Bar | str] = []
    for title, members in groups:
        lines += [title, *(bar(name, members[name]) for name in sorted(members, key=members.__getitem__))]
        lines += [*overall(members), ""]
    return [*lines, title_of_all, *overall(ratios)]


def draw(ratios: Mapping[str, float]) -> str:
    lines, longest = rows(ratios), max(ratios.values())
    step = math.ldexp(0.25, max(0, math.ceil(math.log2(longest / 2))))
    steps = math.ceil(max(1, longest) / step)
    floor = TOP + ROW * len(lines)

    def x(ratio: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * ratio / (step * steps)

    def rule(ratio: float, colour: str) -> str:
        return f'<path d="M{x(ratio):.1f} {TOP - 6}V{floor + 4}" stroke="{colour}"/>'

    title = "Run time of lisp60 over that of the faster of SBCL and Chez Scheme"
    parts = [
        f"<title>{title}</title>",
        '<rect width="100%" height="100%" fill="white"/>',
        text(16, 26, title, style='font-size="15" font-weight="bold"'),
        text(16, 44, "Shorter is faster"),
        text(x(1), TOP - 12, "the faster peer", "middle"),
    ]
    for tick in (step * count for count in range(steps + 1)):
        parts += [rule(tick, GRID), text(x(tick), floor + 20, f"{tick:g}", "middle")]
    parts.append(rule(1, INK))
    for row, line in enumerate(lines):
        y = TOP + ROW * row
        if isinstance(line, str):
            parts += [text(16, y + 13, line, style='font-weight="bold" font-style="italic"')] if line else []
            continue
        ratio, colour = line.ratio, line.colour
        style = 'font-weight="bold"' if colour == MEAN else ""
        parts += [
            text(LEFT - 8, y + 13, line.label, "end", style),
            f'<rect x="{LEFT}" y="{y + 2}" width="{x(ratio) - LEFT:.1f}" height="{ROW - 5}" fill="{colour}"/>',
            f'<rect x="{x(ratio) + 2:.1f}" y="{y + 2}" width="36" height="{ROW - 5}" fill="white"/>',
            text(x(ratio) + 5, y + 13, f"{ratio:.2f}", style=style),
        ]
    frame = f'width="{WIDTH}" height="{floor + BOTTOM}" viewBox="0 0 {WIDTH} {floor + BOTTOM}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {frame} font-family="sans-serif" font-size="12">'
    return "\n".join([opening, *parts, "</svg>\n"])
