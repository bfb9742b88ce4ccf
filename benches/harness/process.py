"""Runs commands and measures them."""

import resource
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, TypeAlias

Command: TypeAlias = Sequence[str | Path]

TIME_LIMIT = 300
CARGO_TIME_LIMIT = 3600


class Failure(Exception):
    """A measurement could not be made, or its results cannot be trusted."""


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    cpu_seconds: float


def run(command: Command, stdin: str = "", limit: int = TIME_LIMIT) -> Finished:
    words = [str(word) for word in command]

    def give_up(*_: object) -> NoReturn:
        raise Failure(f"{shlex.join(words)} took more than {limit} seconds")

    # An alarm, because subprocess's own timeout waits by polling, which would blur the short times.
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(limit)
    cpu_before, start = children_cpu_seconds(), time.perf_counter()
    try:
        done = subprocess.run(words, input=stdin + "\n", capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise Failure(f"{words[0]} was not found; docs/performance.md lists what the benchmarks need") from None
    finally:
        signal.alarm(0)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise Failure(f"{shlex.join(words)} ended with status {done.returncode}\n{done.stderr[-2000:]}")
    return Finished(done.stdout, seconds, children_cpu_seconds() - cpu_before)


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fastest(command: Command, runs: int, stdin: str = "") -> Finished:
    return min((run(command, stdin) for _ in range(runs)), key=lambda finished: finished.seconds)


def peak_bytes(command: Command, stdin: str = "") -> int:
    """Peak resident memory. GNU time starts the command, because a child of Python would inherit Python's peak."""
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        run(["time", "--format=%M", f"--output={kibibytes.name}", *command], stdin)
        return int(kibibytes.read()) * 1024
