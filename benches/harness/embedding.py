"""Runs the Rust crate in `benches/embedding`."""

import re

from .process import CARGO_TIME_LIMIT, run
from .programs import BENCHES
from .report import Report, progress, table
from .systems import Bench


def embedding(bench: Bench) -> Report:
    """calls from Rust, against plain Rust, Steel, Rhai and LuaJIT; runs only when it is named"""
    progress("building benches/embedding")
    command = ["cargo", "run", "--release", "--manifest-path", str(BENCHES / "embedding" / "Cargo.toml")]
    command += ["--no-default-features"] if bench.small else []
    figures: dict[str, list[tuple[float, float]]] = {}
    for _ in range(bench.runs):
        output = run(command, limit=CARGO_TIME_LIMIT).output
        for name, best, median in re.findall(r"^(\S.*?) +([\d.]+) +([\d.]+)$", output, re.MULTILINE):
            figures.setdefault(name, []).append((float(best), float(median)))
    rows = ([name, *(f"{time:,.1f} ns" for time in min(runs))] for name, runs in figures.items())
    return Report(table(["", "best", "median"], rows))
