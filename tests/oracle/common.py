#!/usr/bin/env python3
"""Compares the `common` dialect with SBCL, on random programs.

Each program prints one line, which must be the same in SBCL and in each way of running lisp60. The status is 1 if it is
not, and 2 if the comparison cannot be made.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from programs import Program, generate
from shrinking import shrink

PRELUDE = Path(__file__).with_name("prelude.lisp")
# A program is called with each two neighbours. They are read at run time, so that `build` cannot know them.
INPUT = "(0 1 -3 7 2305843009213693951 2 -2305843009213693952 12 5)"
PROGRAMS_IN_A_FILE = 200
# The time for a run, apart from that of its programs.
SECONDS = 20

VERIFIERS = {"LISP60_VERIFY_IR": "1", "LISP60_GC_VERIFY": "1"}
COMPILE_STRESS = {"LISP60_COMPILE_STRESS": "{seed}"}
GC_STRESS = {"LISP60_GC_STRESS": "1"}


@dataclass(frozen=True)
class Way:
    name: str
    # They run in turn, and the last prints the lines.
    commands: Sequence[str]
    settings: dict[str, str]
    # It takes one program out of this many.
    share: int = 1
    seconds_each: int = 2


SBCL = Way("SBCL", ["sbcl --script programs.lisp"], {})
INTERPRETED = Way("interpreted", ["{lisp60} run --interpret programs.lisp"], {})
WAYS = [
    INTERPRETED,
    Way("hot", ["{lisp60} run programs.lisp"], COMPILE_STRESS, share=10),
    Way("built", ["{lisp60} build programs.lisp -o programs", "./programs"], {}),
    Way("collected", ["{lisp60} run programs.lisp"], COMPILE_STRESS | GC_STRESS, share=200, seconds_each=300),
]


@dataclass(frozen=True)
class Outcome:
    # The line of each seed that got so far.
    lines: dict[int, str]
    # How the run ended, if not well.
    trouble: str = ""

    def of(self, program: Program) -> str:
        return self.lines.get(program.seed, f"no line: {self.trouble}")


@dataclass(frozen=True)
class Runner:
    lisp60: Path
    seed: int

    def run(self, way: Way, programs: Sequence[Program]) -> Outcome:
        settings = os.environ | VERIFIERS | {name: value.format(seed=self.seed) for name, value in way.settings.items()}
        output, trouble = b"", ""
        with tempfile.TemporaryDirectory() as folder:
            text = PRELUDE.read_text(encoding="utf-8") + "".join(map(str, programs))
            Path(folder, "programs.lisp").write_text(text, encoding="utf-8")
            for command in way.commands:
                try:
                    done = subprocess.run(
                        [word.format(lisp60=self.lisp60) for word in command.split()],
                        cwd=folder,
                        env=settings,
                        input=INPUT.encode(),
                        capture_output=True,
                        timeout=SECONDS + way.seconds_each * len(programs),
                    )
                except subprocess.TimeoutExpired as error:
                    output, trouble = error.stdout or b"", "it did not end"
                    break
                output = done.stdout
                if done.returncode != 0:
                    trouble = f"status {done.returncode}\n{done.stderr.decode(errors='replace')[-1000:]}"
                    break
        split = (line.partition(" ") for line in output.decode(errors="replace").splitlines())
        return Outcome({int(seed): rest for seed, _, rest in split if seed.isdigit()}, trouble)

    def explain(self, way: Way, program: Program, seconds: float) -> str:
        """`program`, which differed in `way`, as small as it can be made in `seconds`."""
        # The interpreter starts sooner than SBCL, so it stands in where it was right.
        is_right = self.run(INTERPRETED, [program]) == self.run(SBCL, [program])
        reference = INTERPRETED if is_right else SBCL

        def differs() -> bool:
            expected = self.run(reference, [program])
            return not expected.trouble and self.run(way, [program]) != expected

        if not differs():
            return f"{program}  Alone, it does not differ."
        shrink(program, differs, seconds)
        return str(program) + "\n".join(f"  {it.name}: {self.run(it, [program]).of(program)}" for it in (SBCL, way))


def parse_options() -> argparse.Namespace:
    names = [way.name for way in WAYS]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lisp60", type=Path, help="the path of the command")
    parser.add_argument("--seed", type=int, default=1, help="that of the first program (default: %(default)s)")
    parser.add_argument("--count", type=int, default=200, help="how many programs (default: %(default)s)")
    parser.add_argument("--ways", nargs="+", choices=names, default=names, help="how to run them (default: all)")
    parser.add_argument("--show", type=int, default=3, help="differences to show in full (default: %(default)s)")
    parser.add_argument("--shrink", type=float, default=10, metavar="SECONDS", help="for each (default: %(default)s)")
    parser.add_argument("--print", action="store_true", help="only print the programs, as one file")
    options = parser.parse_args()
    if options.seed < 0 or options.count < 1:
        parser.error("the seed must be at least 0, and the count at least 1")
    return options


def compare(options: argparse.Namespace, seeds: range) -> int:
    runs: Counter[str] = Counter()
    different: set[int] = set()
    for start in range(0, len(seeds), PROGRAMS_IN_A_FILE):
        programs = [generate(seed) for seed in seeds[start : start + PROGRAMS_IN_A_FILE]]
        runner = Runner(options.lisp60.resolve(), programs[0].seed)
        expected = runner.run(SBCL, programs)
        if expected.trouble or len(expected.lines) != len(programs):
            print(f"SBCL stopped at seed {runner.seed + len(expected.lines)}: {expected.trouble}", file=sys.stderr)
            return 2
        for way in (way for way in WAYS if way.name in options.ways):
            taken = programs[:: way.share]
            outcome = runner.run(way, taken)
            for program in taken:
                runs[way.name] += 1
                has_stopped = program.seed not in outcome.lines or (program is taken[-1] and outcome.trouble)
                if (has_stopped or outcome.of(program) != expected.of(program)) and program.seed not in different:
                    different.add(program.seed)
                    trouble = outcome.trouble if has_stopped else ""
                    print(f"seed {program.seed} differs when {way.name}. {trouble}", flush=True)
                    if len(different) <= options.show:
                        print(runner.explain(way, generate(program.seed), options.shrink), flush=True)
                if has_stopped:
                    break
    counts = ", ".join(f"{count} {name}" for name, count in runs.items())
    print(f"seed {options.seed}: {len(seeds)} programs ({counts}), {len(different)} differ")
    return 1 if different else 0


def main() -> int:
    options = parse_options()
    seeds = range(options.seed, options.seed + options.count)
    try:
        if options.print:
            print(PRELUDE.read_text(encoding="utf-8"), f"; Give it this input: {INPUT}", sep="")
            print(*map(generate, seeds), sep="\n")
            return 0
        return compare(options, seeds)
    except OSError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
