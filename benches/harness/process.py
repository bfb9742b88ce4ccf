"""Runs commands and measures them."""

import resource
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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


@contextmanager
def watching(words: list[str], limit: int) -> Iterator[None]:
    """Turns a missing command, or one that takes too long, into a Failure."""

    def give_up(*_: object) -> NoReturn:
        raise Failure(f"{shlex.join(words)} took more than {limit} seconds")

    # An alarm, because subprocess's own timeout waits by polling, which would blur the short times.
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(limit)
    try:
        yield
    except FileNotFoundError:
        raise Failure(f"{words[0]} was not found; docs/performance.md lists what the benchmarks need") from None
    finally:
        signal.alarm(0)


def check(words: list[str], status: int, errors: str) -> None:
    if status != 0:
        raise Failure(f"{shlex.join(words)} ended with status {status}\n{errors[-2000:]}")


def run(command: Command, stdin: str = "", limit: int = TIME_LIMIT) -> Finished:
    words = [str(word) for word in command]
    with watching(words, limit):
        cpu_before, start = children_cpu_seconds(), time.perf_counter()
        done = subprocess.run(words, input=stdin + "\n", capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    check(words, done.returncode, done.stderr)
    return Finished(done.stdout, seconds, children_cpu_seconds() - cpu_before)


def run_prepared(command: Command, preparation: str, ready: str, stdin: str) -> tuple[str, float]:
    """Feeds in `preparation` and waits for the line `ready`. Gives the output and the seconds from there to the end."""
    words = [str(word) for word in command]
    with (
        tempfile.TemporaryFile("w+") as errors,
        watching(words, TIME_LIMIT),
        subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        assert process.stdin and process.stdout
        try:
            print(preparation, file=process.stdin, flush=True)
            while process.stdout.readline() not in (ready + "\n", ""):
                pass

            start = time.perf_counter()
            output, _ = process.communicate(stdin + "\n")
            seconds = time.perf_counter() - start
        finally:
            process.kill()
        errors.seek(0)
        check(words, process.returncode, errors.read())
    return output, seconds


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fastest(command: Command, runs: int, stdin: str = "") -> Finished:
    return min((run(command, stdin) for _ in range(runs)), key=lambda finished: finished.seconds)


def run_weighed(command: Command, stdin: str = "") -> tuple[Finished, int]:
    """With its peak resident bytes. GNU time starts it, because a child of Python would inherit Python's peak."""
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        finished = run(["time", "--format=%M", f"--output={kibibytes.name}", *command], stdin)
        return finished, int(kibibytes.read()) * 1024
