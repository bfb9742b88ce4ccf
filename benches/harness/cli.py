"""The command line of `benches/run`."""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import costs, embedding, library, machine, ordinary, programs, race, scaling, shipping, words
from .process import CARGO_TIME_LIMIT, Failure, run
from .programs import ROOT
from .report import Report, fill, progress
from .systems import Bench, Sbcl

# Each name is also that of a marked place in the page, and each docstring is a line of the help.
PARTS: dict[str, Callable[[Bench], Report]] = {
    "race": race.race,
    "common": ordinary.common,
    "library": library.library,
    "words": words.words,
    "footprint": costs.footprint,
    "shipping": shipping.shipping,
    "build": costs.build,
    "compile": costs.compile_time,
    "hot": costs.hot,
    "profiler": costs.profiler,
    "scaling": scaling.scaling,
    "embedding": embedding.embedding,
}
USUAL_PARTS = [name for name in PARTS if name != "embedding"]
# The system's own SBCL, and the current one, where docs/performance.md says to install it.
SBCLS = ["sbcl", str(ROOT / "target" / "sbcl" / "bin" / "sbcl")]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description="Measures lisp60, prints the tables, and writes them into docs/performance.md and README.md.",
        epilog="parts:\n" + "\n".join(f"  {name:12} {part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="what to measure [default: every part but embedding]")
    add("--lisp60", type=os.path.abspath, metavar="PATH", help="the command to measure [default: a new release build]")
    add("--runs", type=int, default=5, metavar="COUNT", help="how often to run each program [default: 5]")
    add("--sbcl", action="append", metavar="PATH", help="an SBCL to race; repeat it [default: sbcl, and target/sbcl]")
    add(
        "--only", type=lambda names: names.split(","), metavar="NAME,...", help="a trial on these programs or functions"
    )
    add("--small", action="store_true", help="a trial on small inputs")
    add("--root", type=Path, metavar="PATH", help="the checkout whose pages to fill [default: this; none in a trial]")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    known = {program.name for program in programs.every()} | library.documented_names()
    if unknown := set(options.only or []) - known:
        parser.error(f"no such program or function: {', '.join(sorted(unknown))}")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if options.root and not (options.root / "docs" / "performance.md").is_file():
        parser.error(f"{options.root} has no docs/performance.md")
    return options


def release_build() -> Path:
    progress("building lisp60")
    target = ROOT / "target"
    places = ["--manifest-path", str(ROOT / "Cargo.toml"), "--target-dir", str(target)]
    run(["cargo", "build", "--release", "-p", "lisp60", *places], limit=CARGO_TIME_LIMIT)
    return target / "release" / "lisp60"


def prepare(options: argparse.Namespace, scratch: Path) -> Bench:
    sbcls = [Sbcl.at(path) for path in options.sbcl or SBCLS]
    sbcls.sort(key=lambda sbcl: [int(number) for number in re.findall(r"\d+", sbcl.version)])
    only = frozenset(options.only or [])
    chosen = [program for program in programs.every() if not only or program.name in only]
    return Bench(Path(options.lisp60 or release_build()), sbcls, scratch, chosen, only, options.runs, options.small)


def measure(options: argparse.Namespace, scratch: Path) -> None:
    # A function that has no entry should stop the run now, and not after many minutes.
    library.entries()
    bench = prepare(options, scratch)
    root = options.root or (None if options.only or options.small else ROOT)
    parts = options.parts or USUAL_PARTS
    if not bench.programs and parts != ["library"]:
        raise Failure("--only names no program, so `library` must be the only part")

    headlines: dict[str, str] = {}
    for name in parts:
        print(f"## {name}\n", flush=True)
        report = PARTS[name](bench)
        places = {name: report.markdown, **report.places}
        print("", *places.values(), sep="\n\n", end="\n\n", flush=True)
        headlines |= report.headlines
        if root:
            for place, markdown in (places | {"machine": machine.describe(bench)}).items():
                fill(root / "docs" / "performance.md", place, markdown)
            for file, content in report.files.items():
                (root / "docs" / file).write_text(content)

    # The README's figures are all of one run.
    if root and set(parts) >= set(USUAL_PARTS):
        rows = (f"| {subject} | {figure} |" for subject, figure in headlines.items())
        fill(root / "README.md", "headlines", "\n".join(["| | |", "|---|---|", *rows]))


def main() -> int:
    options = parse_options()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            measure(options, Path(scratch))
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1
    return 0
