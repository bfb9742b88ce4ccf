"""The command line of `benches/run`."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import cliffs, costs, dialects, embedding, interpreters, machine, peers, programs, scaling, words
from .process import CARGO_TIME_LIMIT, Failure, run
from .programs import ROOT
from .report import Report, fill, progress
from .systems import Bench

# Each name is also that of a marked place in the page, and each docstring is a line of the help.
PARTS: dict[str, Callable[[Bench], Report]] = {
    "race": peers.race,
    "memory": peers.memory,
    "dynamic": peers.dynamic,
    "words": words.words,
    "cliffs": cliffs.cliffs,
    "1962": dialects.dialect_1962,
    "footprint": costs.footprint,
    "build": costs.build,
    "compile": costs.compile_time,
    "profiler": costs.profiler,
    "scaling": scaling.scaling,
    "compiled": interpreters.compiled,
    "interpreter": interpreters.interpreter,
    "embedding": embedding.embedding,
}
PAGE = ROOT / "docs" / "performance.md"


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description="Measures lisp60, prints the tables, and writes them and the chart into docs/performance.md.",
        epilog="parts:\n" + "\n".join(f"  {name:12} {part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="what to measure [default: every part but embedding]")
    add("--lisp60", type=os.path.abspath, metavar="PATH", help="the command to measure [default: a new release build]")
    add("--runs", type=int, default=3, metavar="COUNT", help="how often to run each program [default: 3]")
    add("--only", type=lambda names: names.split(","), metavar="NAME,...", help="a trial on these programs")
    add("--small", action="store_true", help="a trial on small inputs")
    add("--page", type=Path, metavar="PATH", help="the page to fill in [default: docs/performance.md; none in a trial]")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if unknown := set(options.only or []) - {program.name for program in programs.every()}:
        parser.error(f"no such program: {', '.join(sorted(unknown))}")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if options.page and not options.page.is_file():
        parser.error(f"no such page: {options.page}")
    return options


def release_build() -> Path:
    progress("building lisp60")
    target = ROOT / "target"
    places = ["--manifest-path", str(ROOT / "Cargo.toml"), "--target-dir", str(target)]
    run(["cargo", "build", "--release", "-p", "lisp60", *places], limit=CARGO_TIME_LIMIT)
    return target / "release" / "lisp60"


def measure(options: argparse.Namespace, scratch: Path) -> None:
    chosen = [program for program in programs.every() if not options.only or program.name in options.only]
    bench = Bench(Path(options.lisp60 or release_build()), scratch, chosen, options.runs, options.small)
    page = options.page or (None if options.only or options.small else PAGE)
    for name in options.parts or [name for name in PARTS if name != "embedding"]:
        print(f"## {name}\n", flush=True)
        report = PARTS[name](bench)
        print(f"\n{report.markdown}\n", flush=True)
        if page:
            fill(page, name, report)
            fill(page, "machine", machine.describe(bench))


def main() -> int:
    options = parse_options()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            measure(options, Path(scratch))
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1
    return 0
