"""Compiled programs beside SBCL's and Chez Scheme's."""

from . import chart
from .process import peak_bytes
from .programs import STAK
from .report import Report, milliseconds, progress, ratio, size, summary, table
from .systems import Bench, best_times

HEADER = ["program", "lisp60", "SBCL", "Chez Scheme", "ratio"]
CHART = "performance.svg"


def race(bench: Bench) -> Report:
    """run time, against the faster of SBCL and Chez Scheme"""
    rows, ratios = [], {}
    for program in bench.programs:
        times = best_times(program.name, bench.all_three(program), program.input(bench.small), bench.runs)
        ratios[program.name] = times[0] / min(times[1:])
        rows.append([program.name, *map(milliseconds, times), ratio(ratios[program.name])])
        progress("  ".join(rows[-1]))
    picture = f"![Each program's time over the faster peer's]({CHART})"
    parts = [summary("time over the faster peer's", ratios), picture, table(HEADER, rows)]
    return Report("\n\n".join(parts), {CHART: chart.draw(ratios)})


def memory(bench: Bench) -> Report:
    """peak memory, against the leaner of the two"""
    rows, ratios = [], {}
    for program in bench.programs:
        peaks = [peak_bytes(each.command, program.input(bench.small)) for each in bench.all_three(program)]
        ratios[program.name] = peaks[0] / min(peaks[1:])
        rows.append([program.name, *map(size, peaks), ratio(ratios[program.name])])
        progress("  ".join(rows[-1]))
    return Report(summary("peak memory over the leaner peer's", ratios) + "\n\n" + table(HEADER, rows))


def dynamic(bench: Bench) -> Report:
    """free variables, against SBCL's special variables"""
    both = [bench.lisp60(STAK.path), bench.sbcl(STAK.name, STAK.path.with_suffix(".cl").read_text())]
    ours, theirs = best_times(STAK.name, both, STAK.input(bench.small), bench.runs)
    row = [STAK.name, milliseconds(ours), milliseconds(theirs), ratio(ours / theirs)]
    return Report(table(["program", "lisp60", "SBCL", "ratio"], [row]))
