"""What an executable of Common Lisp costs: its size, its start and its build."""

from statistics import median

from .costs import STARTS_PER_RUN, empty_c_build, empty_rust
from .process import Command, Failure, fastest, run
from .programs import ROOT
from .report import Report, milliseconds, ratio, size, table
from .systems import Bench

SOURCES = ROOT / "benches" / "shipping"
ONE_LINE = SOURCES / "one-line.lisp"
# The title of each program, its source, its arguments and what it prints.
PROGRAMS = [
    ("one line with `FORMAT` and `LOOP`", ONE_LINE, [], "55\n"),
    ("a tool on three libraries", SOURCES / "digits.asd", ["a1,b22"], "1 22\n"),
]


def start_times(bench: Bench, ours: Command, theirs: Command) -> tuple[float, float]:
    """The median time of each. They take turns, so that both meet the same load."""
    turns = [(run(ours).seconds, run(theirs).seconds) for _ in range(STARTS_PER_RUN * bench.runs)]
    return median(turn[0] for turn in turns), median(turn[1] for turn in turns)


def shipping(bench: Bench) -> Report:
    """size, start-up and build time of two programs of Common Lisp"""
    rust, compile_c = empty_rust(bench), fastest(empty_c_build(bench), bench.runs).seconds

    rows = []
    for title, source, arguments, expected in PROGRAMS:
        executable = bench.scratch / source.stem
        build = fastest([bench.compiler, "build", source, "-o", executable], bench.few_runs).seconds
        if (output := run([executable, *arguments]).output) != expected:
            raise Failure(f"{source.name} prints {output!r}, not {expected!r}")

        start, baseline = start_times(bench, [executable, *arguments], [rust])
        times = [milliseconds(start), ratio(start / baseline), milliseconds(build), ratio(build / compile_c)]
        rows.append([title, size(executable.stat().st_size), *times])

    sbcl = bench.sbcls[-1]
    ours, theirs = start_times(bench, [bench.compiler, "run", ONE_LINE], [sbcl.path, "--script", ONE_LINE])
    script = f"`lisp60 run` of that line takes {milliseconds(ours)}, and `sbcl --script` {milliseconds(theirs)}."
    header = ["", "executable", "start to exit", "over empty Rust", "build", "over `cc`"]
    return Report(table(header, rows) + "\n\n" + script)
