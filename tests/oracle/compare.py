#!/usr/bin/env python3
"""Compares what lisp60 has of Common Lisp with SBCL, on seeded arguments.

Each form of `forms.lisp` runs in SBCL, and in lisp60 both compiled and interpreted. They must print the same and give
the same value, or all fail, except as `intended.py` allows. The status is 1 if they do not, and 2 if one cannot be run.
"""

import argparse
import subprocess
import sys
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import generate
from intended import ADAPTATIONS, excuse
from systems import StoppedError, run_lisp60, run_sbcl


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lisp60", type=Path, help="the path of the command")
    parser.add_argument("--seed", type=int, default=1, help="chooses the arguments (default: %(default)s)")
    parser.add_argument("--count", type=int, default=100, help="cases for each form (default: %(default)s)")
    parser.add_argument("--only", default="", metavar="TEXT", help="try only the forms that contain this")
    parser.add_argument("--show", type=int, default=3, help="differences shown for each form (default: %(default)s)")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    cases = list(generate(options.seed, options.count, options.only))
    if not cases:
        print("there are no cases to try", file=sys.stderr)
        return 2
    try:
        with ThreadPoolExecutor() as pool:
            runs = [
                pool.submit(run_sbcl, ADAPTATIONS, cases),
                pool.submit(run_lisp60, options.lisp60.resolve(), [], cases),
                pool.submit(run_lisp60, options.lisp60.resolve(), ["--interpret"], cases),
            ]
        answers = [run.result() for run in runs]
    except (OSError, StoppedError, subprocess.TimeoutExpired) as error:
        print(error, file=sys.stderr)
        return 2

    excused: Counter[str] = Counter()
    reports: defaultdict[str, list[str]] = defaultdict(list)
    for case, expected, compiled, interpreted in zip(cases, *answers, strict=True):
        if compiled != interpreted:
            reports[case.template].append(
                f"{case}\n    SBCL:        {expected}\n    compiled:    {compiled}\n    interpreted: {interpreted}"
            )
        elif compiled != expected:
            if reason := excuse(case, expected, compiled):
                excused[reason] += 1
            else:
                reports[case.template].append(f"{case}\n    SBCL:   {expected}\n    lisp60: {compiled}")

    for template, found in reports.items():
        print(f"{len(found)} of {template}")
        for report in sorted(found, key=len)[: options.show]:
            print(f"  {report}")
    different = sum(map(len, reports.values()))
    print(f"seed {options.seed}: {len(cases)} cases, {excused.total()} differ as intended, {different} otherwise")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
