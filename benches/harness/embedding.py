"""Runs the Rust crate in `benches/embedding`."""

import re

from .process import CARGO_TIME_LIMIT, run
from .programs import BENCHES
from .report import Report, progress, table
from .systems import Bench


def embedding(bench: Bench) -> Report:
    """calls from Rust, against plain Rust and Steel; runs only when it is named"""
    progress("building benches/embedding")
    command = ["cargo", "run", "--release", "--manifest-path", str(BENCHES / "embedding" / "Cargo.toml")]
    output = run([*command, *(["--no-default-features"] if bench.small else [])], limit=CARGO_TIME_LIMIT).output
    figures = re.findall(r"^(\S.*?) +([\d.]+) +([\d.]+)$", output, re.MULTILINE)
    rows = ([name, *(f"{float(time):,.1f} ns" for time in times)] for name, *times in figures)
    return Report(table(["", "best", "median"], rows))
