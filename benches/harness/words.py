"""A whole tool, the word counter among the samples, beside the same job in Python and in SBCL."""

import random
import sys
from itertools import accumulate
from pathlib import Path

from .process import Command
from .programs import BENCHES, ROOT
from .report import Report, milliseconds, ratio, size, table
from .rounds import in_turn
from .systems import Bench, Runnable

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

    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    commands: dict[str, Command] = {"lisp60": [*bench.lisp60(ROOT / "samples" / "words.lisp").command, text]}
    for sbcl in bench.sbcls:
        source = bench.write(f"counter-{sbcl.version}.cl", (BENCHES / "words" / "words.cl").read_text())
        compiled = sbcl.compile(source, as_one_block=False)
        commands[sbcl.name] = sbcl.command("--load", compiled, "--eval", f'(print-commonest "{text}")')
    commands[python] = [sys.executable, BENCHES / "words" / "words.py", text]

    ways = {name: Runnable(command, times_itself=False) for name, command in commands.items()}
    results = in_turn("the word counter", "", bench.few_runs, ways)
    ratios = {name: results.seconds["lisp60"] / seconds for name, seconds in results.seconds.items()}
    rows = (
        [name, milliseconds(results.seconds[name]), ratio(ratios[name]), size(results.peak_bytes[name])]
        for name in ways
    )
    of_sbcl = max(ratios[sbcl.name] for sbcl in bench.sbcls)
    headline = f"{ratio(of_sbcl)} of SBCL's time, and {ratio(ratios[python])} of Python's"
    return Report(
        table(["", "time", "lisp60's over it", "peak memory"], rows),
        headlines={"counting the words of 100 MB": headline},
    )
