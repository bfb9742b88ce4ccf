"""Each function and form of docs/library.md in a small loop, beside SBCL. `benches/library` has the forms."""

import re
from dataclasses import dataclass
from statistics import geometric_mean

from . import common_lisp
from .process import Command, Failure, run
from .programs import BENCHES, ROOT
from .report import Report, progress, ratio, short_time, table
from .systems import Bench, Sbcl

FOLDER = BENCHES / "library"
ALL_TIMES = "library-times.md"
# An entry that takes more than so many times SBCL's time is listed on the page, with the reason.
BEHIND = 2

# The tables of the reference page that are not of the `1.5` dialect, or only repeat names.
OTHER_TABLES = {"newer names", "1962", "1960", "linear"}

# The harness's own names are kept out of `cl-user`, which has SBCL's extensions.
SBCL_START = """\
(defpackage :entries (:use :cl))
(in-package :entries)
(defvar *turns*)
(defun turns (count) (funcall *turns* count))
(defun microseconds () (multiple-value-bind (s us) (sb-ext:get-time-of-day) (+ (* s 1000000) us)))
"""
# The standard streams get full buffers, as lisp60's have. Each entry starts from fresh data.
SBCL_END = """
(defun cl-user::benchmark ()
  (let ((*print-pretty* nil) (*package* (find-package :entries))
        (*standard-input* (sb-sys:make-fd-stream 0 :input t :input-buffer-p t :external-format :utf-8))
        (*standard-output* (sb-sys:make-fd-stream 1 :output t :buffering :full :external-format :utf-8)))
    (handler-bind ((warning #'muffle-warning))
      (dolist (*turns* *entries*) (reset) (measure)))))
"""


@dataclass(frozen=True)
class Entry:
    names: tuple[str, ...]
    # Which use of the names it is, if there are several.
    use: str
    # None if it cannot be timed.
    form: str | None
    # None if Common Lisp has nothing like it.
    counterpart: str | None
    # Why it is behind, or cannot be timed.
    reason: str

    @property
    def title(self) -> str:
        names = " ".join("`` ` ``" if name == "`" else f"`{name}`" for name in self.names)
        return f"{names}, {self.use}" if self.use else names


def entries() -> list[Entry]:
    """Every entry. It is a failure if the reference page has a name that they lack."""
    found = []
    for line in (FOLDER / "entries.txt").read_text().splitlines():
        if line and not line.startswith(";"):
            subject, form, other, reason = [*map(str.strip, line.split("|")), "", ""][:4]
            names, _, use = subject.partition(", ")
            if form == "untimed":
                found.append(Entry(tuple(names.split()), use, None, None, other))
            else:
                found.append(Entry(tuple(names.split()), use, form, None if other == "none" else other or form, reason))

    if missing := documented_names() - {name for entry in found for name in entry.names}:
        raise Failure(f"{FOLDER / 'entries.txt'} has no entry for {', '.join(sorted(missing))}")
    return found


def documented_names() -> set[str]:
    page = (ROOT / "docs" / "library.md").read_text()
    tables = re.findall(r"<!-- generated: (.*?) -->(.*?)<!-- end -->", page, re.DOTALL)
    rows = "".join(text for title, text in tables if title not in OTHER_TABLES)
    usages = " ".join(re.findall(r"^\| (`.*?) \|", rows, re.MULTILINE))
    return {usage.strip("()").split()[0] for usage in re.findall(r"`(.*?)`", usages)}


def in_a_loop(name: str, form: str) -> str:
    return f"(DEFUN {name} (TIMES) (DOTIMES (I TIMES) (SETQ SINK {form})))\n"


def build_ours(bench: Bench, index: int, form: str) -> Command:
    """Each entry is a program of its own, since one such as EVAL changes how all of a program is compiled."""
    clock = "(DEFUN MICROSECONDS () (GET-INTERNAL-REAL-TIME))\n"
    parts = [(FOLDER / "data.lisp").read_text(), in_a_loop("TURNS", form), clock, (FOLDER / "measure.lisp").read_text()]
    return bench.lisp60(bench.write(f"entry-{index}.lisp", "".join([*parts, "(MEASURE)\n"]))).command


def build_theirs(bench: Bench, sbcl: Sbcl, forms: list[str]) -> Command:
    """One program has all the entries. Its variables are declared global, so that reading one is a single load."""
    data = (FOLDER / "data.lisp").read_text()
    variable = re.compile(r"^\(DEFVAR (\S+) (.*)\)$", re.MULTILINE)
    assignments = " ".join(f"(setq {name} {value})" for name, value in variable.findall(data))
    names = [f"turns-{index}" for index in range(len(forms))]
    parts = [
        common_lisp.POLICY,
        SBCL_START,
        variable.sub(r"(sb-ext:defglobal \1 nil)", data),
        f"(defun reset () {assignments})\n",
        *map(in_a_loop, names, forms),
        f"(defvar *entries* '({' '.join(names)}))\n",
        (FOLDER / "measure.lisp").read_text(),
        SBCL_END,
    ]
    compiled = sbcl.compile(bench.write(f"entries-{sbcl.version}.cl", "".join(parts)), as_one_block=False)
    # Its usual heap, since with a huge nursery a short loop would time little but page faults.
    return sbcl.command("--load", compiled, "--eval", "(benchmark)", is_roomy=False)


def seconds_a_turn(bench: Bench, command: Command) -> list[float]:
    """Runs `command` in the scratch folder, with endless input and no output. Gives a time for each of its entries."""
    times = bench.write("times", "")
    run(["sh", "-c", 'cd "$0" && yes "(PLUS APPLE 12)" | "$@" >/dev/null', bench.scratch, *command])
    return [int(micros) / int(turns) / 1e6 for turns, micros in map(str.split, times.read_text().splitlines())]


def library(bench: Bench) -> Report:
    """each function and form of the library in a small loop, against SBCL"""
    chosen = [entry for entry in entries() if not bench.only or bench.only & set(entry.names)]
    bench.write("one-form.lisp", "(SETQ PLACE 1)\n")
    progress(f"building {len(chosen)} entries")
    programs = {entry: build_ours(bench, index, entry.form) for index, entry in enumerate(chosen) if entry.form}
    counterparts = {entry: entry.counterpart for entry in chosen if entry.counterpart}
    peers = [build_theirs(bench, sbcl, list(counterparts.values())) for sbcl in bench.sbcls]

    ours: dict[Entry, float] = {}
    theirs: dict[Entry, float] = {}
    for count in range(bench.few_runs):
        progress(f"run {count + 1} of {bench.few_runs}")
        for entry, program in programs.items():
            [seconds] = seconds_a_turn(bench, program)
            ours[entry] = min(seconds, ours.get(entry, seconds))
        for peer in peers:
            for entry, seconds in zip(counterparts, seconds_a_turn(bench, peer), strict=True):
                theirs[entry] = min(seconds, theirs.get(entry, seconds))
    return report(chosen, ours, theirs)


def report(chosen: list[Entry], ours: dict[Entry, float], theirs: dict[Entry, float]) -> Report:
    ratios = {entry: ours[entry] / seconds for entry, seconds in theirs.items()}

    def row(entry: Entry) -> list[str]:
        if entry not in ours:
            return [entry.title, f"untimed: {entry.reason}", "", ""]
        compared = [short_time(theirs[entry]), ratio(ratios[entry])] if entry in theirs else ["nothing like it", ""]
        return [entry.title, short_time(ours[entry]), *compared]

    header = ["entry", "lisp60", "SBCL", "ratio"]
    every = table(header, map(row, chosen))
    if len(chosen) < len(entries()):
        return Report(every)

    behind = sorted((entry for entry in ratios if ratios[entry] > BEHIND), key=ratios.__getitem__, reverse=True)
    mean, ahead = ratio(geometric_mean(ratios.values())), sum(value <= 1 for value in ratios.values())
    overall = (
        f"Of [{len(ratios)} entries]({ALL_TIMES}) that have a counterpart, {ahead} are level with SBCL or ahead.\n"
        f"The geometric mean of the ratios is {mean}. These {len(behind)} take more than twice its time:"
    )
    reasons = table([*header, "why"], ([*row(entry), entry.reason] for entry in behind), ends_in_text=True)
    introduction = "`benches/run library` writes this page. [Performance](performance.md#the-library) has the method."
    headline = f"{mean} as a geometric mean; {len(behind)} are more than twice behind"
    return Report(
        f"{overall}\n\n{reasons}",
        files={ALL_TIMES: f"# The time of each function\n\n{introduction}\n\n{every}\n"},
        headlines={f"time over SBCL's, on {len(ratios)} uses of the library's functions and forms": headline},
    )
