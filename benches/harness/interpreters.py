"""Compiled code beside lisp60's interpreter, and that beside SBCL's. Both use the small inputs."""

import json

from .process import Failure, run
from .programs import Program
from .systems import Bench


def ratios(bench: Bench, program: Program) -> tuple[float, float]:
    """Our interpreter's time over that of our compiled code, and the time of SBCL's interpreter over ours."""
    stdin = program.input(small=True)
    command = [str(bench.compiler), "bench", "--json", "--runs", str(bench.few_runs), str(program.path)]
    figures = json.loads(run(command, stdin).output)
    if figures["status"] != 0 or not figures["agree"]:
        raise Failure(f"{program.name} failed, or its results differ: {figures}")

    # SBCL's takes seconds, and one run of it is as fair a sample as our median is.
    theirs = bench.sbcl_interpreted(program).time(stdin, weighs=False)
    return figures["ratio"], theirs.seconds / figures["interpreted"]["median_seconds"]
