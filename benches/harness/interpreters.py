"""Compiled code beside lisp60's interpreter, and that beside SBCL's. Both use the small inputs."""

import json

from .process import Failure, run
from .report import Report, milliseconds, progress, ratio, summary, table
from .systems import Bench, Runnable, best_times


def compiled(bench: Bench) -> Report:
    """compiled against interpreted, by `lisp60 bench`"""
    rows, ratios = [], {}
    for program in bench.programs:
        command = [str(bench.compiler), "bench", "--json", "--runs", str(bench.runs), str(program.path)]
        figures = json.loads(run(command, program.input(small=True)).output)
        if figures["status"] != 0 or not figures["agree"]:
            raise Failure(f"{program.name} failed, or its results differ: {figures}")
        times = [milliseconds(figures[way]["median_seconds"]) for way in ("compiled", "interpreted")]
        ratios[program.name] = figures["ratio"]
        rows.append([program.name, *times, ratio(figures["ratio"])])
        progress("  ".join(rows[-1]))
    overall = summary("interpreted time over compiled", ratios, higher_is_better=True)
    return Report(overall + "\n\n" + table(["program", "compiled", "interpreted", "ratio"], rows))


def interpreter(bench: Bench) -> Report:
    """the interpreter, against SBCL's"""
    rows, ratios = [], {}
    for program in bench.programs:
        interpreted = Runnable([bench.compiler, "run", "--interpret", program.path], times_itself=False)
        both = [interpreted, bench.sbcl_interpreted(program)]
        ours, theirs = best_times(program.name, both, program.input(small=True), bench.runs)
        ratios[program.name] = theirs / ours
        rows.append([program.name, milliseconds(ours), milliseconds(theirs), ratio(theirs / ours)])
        progress("  ".join(rows[-1]))
    overall = summary("SBCL's interpreted time over lisp60's", ratios, higher_is_better=True)
    return Report(overall + "\n\n" + table(["program", "lisp60", "SBCL", "ratio"], rows))
