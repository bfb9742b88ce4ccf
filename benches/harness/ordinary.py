"""Programs in ordinary Common Lisp, against the newest SBCL."""

from .programs import BENCHES, Program
from .race import OURS, SBCL
from .report import Report, mean_and_worst, milliseconds, progress, ratio, table
from .rounds import in_turn
from .systems import Bench


def common(bench: Bench) -> Report:
    """programs in the `common` dialect against SBCL"""
    rows, ratios = [], {}
    for program in map(Program, sorted((BENCHES / "common").glob("*.lisp"))):
        progress(program.name)
        ways = {OURS: bench.lisp60(program.path), SBCL: bench.sbcl(bench.sbcls[-1], program)}
        seconds = in_turn(program.name, program.input(bench.small), bench.runs, ways).seconds
        ratios[program.name] = seconds[OURS] / seconds[SBCL]
        rows.append([program.name, *(milliseconds(seconds[way]) for way in ways), ratio(ratios[program.name])])

    overall = mean_and_worst(ratios)
    return Report(
        table(["program", OURS, SBCL, "ratio"], rows) + f"\n\nThe ratio is {overall}.",
        headlines={f"time over SBCL's, on {len(ratios)} programs in Common Lisp": overall},
    )
