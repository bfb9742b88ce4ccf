"""The hardware and the versions that the figures belong to."""

import os
import platform
import re
from pathlib import Path

from .process import Failure, run
from .systems import Bench


def version(*command: str, stdin: str = "") -> str | None:
    try:
        return run(command, stdin).output.splitlines()[0]
    except Failure:
        return None


def describe(bench: Bench) -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    hardware = [
        model[1] if model else "an unnamed processor",
        f"{len(os.sched_getaffinity(0))} cores",
        f"{memory / 2**30:.0f} GiB",
        f"{platform.system()} on {platform.machine()}",
    ]
    versions = [
        version(str(bench.compiler), "--version"),
        *(sbcl.name for sbcl in bench.sbcls),
        version("chezscheme", "-q", stdin="(display (scheme-version))"),
        version("rustc", "--version"),
        version("cc", "--version"),
    ]
    software = "; ".join(filter(None, versions))
    return f"- Hardware: {', '.join(hardware)}.\n- Software: {software}.\n- Runs of each program: {bench.runs}."
