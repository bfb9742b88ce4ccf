"""Every figure of each program, from one measurement: beside its peers, built in other ways, and interpreted."""

from dataclasses import dataclass
from statistics import geometric_mean

from . import chart, cliffs, interpreters
from .programs import STAK, Program, group
from .report import Report, mean_and_worst, means_and_worsts, milliseconds, progress, ratio, size, summary, table
from .rounds import in_turn
from .systems import Bench

CHART = "performance.svg"
OURS, SBCL, CHEZ = "lisp60", "SBCL", "Chez Scheme"
# The titles of the ratios.
TIME, MEMORY, INTERPRETED, SBCL_INTERPRETED = "ratio", "memory ratio", "interpreted", "SBCL's interpreter"
FURTHER = [*cliffs.WAYS, cliffs.OLD_DIALECT, INTERPRETED, SBCL_INTERPRETED]
HEADER = ["program", OURS, SBCL, CHEZ, TIME, "memory", MEMORY, *FURTHER]


@dataclass(frozen=True)
class Figures:
    seconds: dict[str, float]
    peak_bytes: int
    # A program lacks those that do not apply to it.
    ratios: dict[str, float]

    def cells(self) -> list[str]:
        times = [milliseconds(self.seconds[name]) if name in self.seconds else "" for name in (OURS, SBCL, CHEZ)]
        time, *others = [ratio(self.ratios[name]) if name in self.ratios else "" for name in (TIME, MEMORY, *FURTHER)]
        return [*times, time, size(self.peak_bytes), *others]


def measure(bench: Bench, program: Program) -> Figures:
    peers = {sbcl.name: bench.sbcl(sbcl, program) for sbcl in bench.sbcls}
    if program.is_translated:
        peers[CHEZ] = bench.chez(program)
    others = cliffs.other_ways(bench, program)
    ways = {OURS: bench.lisp60(program.path), **others}
    results = in_turn(program.name, program.input(bench.small), bench.runs, ways, peers)

    seconds, peaks = results.seconds, results.peak_bytes
    ratios = {way: seconds[way] / seconds[OURS] for way in others}
    ratios[TIME] = seconds[OURS] / min(seconds[peer] for peer in peers)
    ratios[MEMORY] = peaks[OURS] / min(peaks[peer] for peer in peers)
    if program != STAK:
        ratios[INTERPRETED], ratios[SBCL_INTERPRETED] = interpreters.ratios(bench, program)
    return Figures(seconds | {SBCL: min(seconds[sbcl.name] for sbcl in bench.sbcls)}, peaks[OURS], ratios)


def race(bench: Bench) -> Report:
    """each program's time and memory against SBCL's and Chez Scheme's, built in other ways, and interpreted"""
    figures = {}
    for program in [*bench.programs, *([] if bench.only else [STAK])]:
        figures[program.name] = measure(bench, program)
        progress("  ".join([program.name, *filter(None, figures[program.name].cells())]))

    # `stak` is so far ahead that it would flatter every mean.
    def column(title: str) -> dict[str, float]:
        return {name: one.ratios[title] for name, one in figures.items() if title in one.ratios and name != STAK.name}

    def sets(columns: list[str]) -> dict[str, dict[str, float]]:
        return {title: column(title) for title in columns if column(title)}

    picture = f"![Each program's time over the faster peer's]({CHART})"
    places = {
        "programs": table(HEADER, ([name, *one.cells()] for name, one in figures.items())),
        "memory": summary("peak memory over the leaner peer's", column(MEMORY)),
        "cliffs": means_and_worsts("time over a plain build's", sets(cliffs.WAYS)),
        "1962": means_and_worsts("time over that in `1.5`", sets([cliffs.OLD_DIALECT])),
        "compiled": summary("interpreted time over compiled", column(INTERPRETED), higher_is_better=True),
        "interpreter": summary("SBCL's interpreted time over ours", column(SBCL_INTERPRETED), higher_is_better=True),
    }
    return Report(
        summary("time over the faster peer's", column(TIME)) + "\n\n" + picture,
        places,
        {CHART: chart.draw(column(TIME))},
        headlines(column(TIME), column(MEMORY), column(INTERPRETED)),
    )


def headlines(time: dict[str, float], memory: dict[str, float], interpreted: dict[str, float]) -> dict[str, str]:
    speed_up = f"{geometric_mean(interpreted.values()):.0f} times as fast on all {len(time)}"
    if core := [value for name, value in interpreted.items() if group(name) == "core"]:
        speed_up += f", and {geometric_mean(core):.0f} times on the {len(core)} core programs"
    return {
        f"time over the faster of SBCL and Chez Scheme, on all {len(time)} benchmark programs": mean_and_worst(time),
        "peak memory over the leaner of the two": mean_and_worst(memory),
        "compiled against interpreted": speed_up,
    }
