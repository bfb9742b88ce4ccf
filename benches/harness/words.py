"""A whole tool, the word counter among the samples, beside the same job in Python and in SBCL."""

import random
import sys
from itertools import accumulate
from pathlib import Path

from .process import Command, peak_bytes, run
from .programs import BENCHES, ROOT
from .report import Report, milliseconds, ratio, size, table
from .systems import SBCL, Bench, Runnable, best_times

VOCABULARY = 200_000
LETTERS = "etaoinshrdlcumwfgypbvkjxqzé"


def write_text(path: Path, length: int) -> None:
    """Lines of made-up words that follow Zipf's law. The rarer ones are longer, and a tenth have a capital."""
    chance = random.Random(1960)
    commonness = [1 / (rank + 3) for rank in range(len(LETTERS))]
    lengths = (chance.randint(2, 3 + rank.bit_length() * 2 // 3) for rank in range(VOCABULARY))
    words = ["".join(chance.choices(LETTERS, commonness, k=count)) for count in lengths]
    words = [word.title() if chance.random() < 0.1 else word for word in words]
    weights = list(accumulate(1 / (rank + 1) for rank in range(VOCABULARY)))
    with path.open("wb") as text:
        while text.tell() < length:
            text.write(" ".join(chance.choices(words, cum_weights=weights, k=chance.randint(0, 24))).encode() + b"\n")


def words(bench: Bench) -> Report:
    """the word counter on 100 MB of text, against Python and SBCL"""
    text = bench.scratch / "words.txt"
    write_text(text, 1_000_000 if bench.small else 100_000_000)
    source = bench.write("words.cl", (BENCHES / "words" / "words.cl").read_text())
    run([*SBCL, "--eval", f'(compile-file "{source}")'])
    commands: dict[str, Command] = {
        "lisp60": [*bench.lisp60(ROOT / "samples" / "words.lisp").command, text],
        "SBCL": [*SBCL, "--load", source.with_suffix(".fasl"), "--eval", f'(print-commonest "{text}")'],
        f"Python {sys.version_info.major}.{sys.version_info.minor}": [
            sys.executable,
            BENCHES / "words" / "words.py",
            text,
        ],
    }

    times = best_times(
        "words", [Runnable(command, times_itself=False) for command in commands.values()], "", bench.runs
    )
    rows = (
        [name, milliseconds(seconds), ratio(times[0] / seconds), size(peak_bytes(command))]
        for (name, command), seconds in zip(commands.items(), times, strict=True)
    )
    return Report(table(["", "time", "lisp60's over it", "peak memory"], rows))
