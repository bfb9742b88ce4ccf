"""What a program costs besides its run time: its size, its start-up, its compilation and its profile."""

import os
from pathlib import Path
from statistics import median

from .process import Command, Failure, fastest, run, run_weighed
from .report import Report, means_and_worsts, milliseconds, progress, ratio, size, summary, table
from .systems import Bench

STARTS_PER_RUN = 100
LARGE_SCRIPT = 1_000
# Its closures keep every earlier element of its streams if it is loaded at run time, which fills the heap.
NOT_LOADED = "sieve"


def empty_rust(bench: Bench) -> Path:
    """The executable of an empty Rust program."""
    executable = bench.scratch / "empty-rust"
    run(["rustc", "-O", "-C", "strip=debuginfo", bench.write("empty.rs", "fn main() {}\n"), "-o", executable])
    return executable


def empty_c_build(bench: Bench) -> Command:
    """The command that builds an empty C program."""
    return ["cc", bench.write("empty.c", "int main(void) { return 0; }\n"), "-o", bench.scratch / "empty-c"]


def footprint(bench: Bench) -> Report:
    """a one-line program's size, memory and start-up, against an empty Rust program"""
    rust = empty_rust(bench)
    source = bench.write("one-line.lisp", "(CONS 'A '(B))\n")
    lisp = Path(bench.lisp60(source).command[0])
    starts = [[run([path]).seconds for path in (lisp, rust)] for _ in range(STARTS_PER_RUN * bench.runs)]
    times = [median(column) for column in zip(*starts, strict=True)]
    sizes = [path.stat().st_size for path in (lisp, rust)]
    peaks = [run_weighed([path])[1] for path in (lisp, rust)]
    rows = [
        ["executable", *map(size, sizes), ratio(sizes[0] / sizes[1])],
        ["peak memory", *map(size, peaks), ratio(peaks[0] / peaks[1])],
        ["start to exit", *map(milliseconds, times), ratio(times[0] / times[1])],
    ]
    scripts = {"that line": source, "a line with macros": bench.write("macros.lisp", "(DOLIST (X '(A)) (PRINT X))\n")}
    for title, script in scripts.items():
        seconds = median(run([bench.compiler, script]).seconds for _ in range(STARTS_PER_RUN * bench.runs))
        rows.append([f"`lisp60 FILE`, {title}", milliseconds(seconds), "", ""])
    start = f"starts in {milliseconds(times[0])}, and an empty Rust program in {milliseconds(times[1])}"
    headlines = {"a one-line program": f"{size(sizes[0])}, {size(peaks[0])} of memory; {start}"}
    return Report(table(["", "one line of LISP", "empty Rust program", "ratio"], rows), headlines=headlines)


def build(bench: Bench) -> Report:
    """time to build each program, against cc on an empty C program"""
    times, baselines = {}, []
    for program in bench.programs:
        baselines.append(fastest(empty_c_build(bench), bench.runs).seconds)
        times[program.name] = fastest(bench.build_command(program.path), bench.runs).seconds
        progress(f"{program.name}  {milliseconds(times[program.name])}")
    baseline, order = median(baselines), sorted(times, key=times.__getitem__)
    builds = [
        ("`cc`, an empty C program", baseline),
        (f"lisp60, the quickest program ({order[0]})", times[order[0]]),
        (f"lisp60, the median of {len(times)} programs", median(times.values())),
        (f"lisp60, the slowest program ({order[-1]})", times[order[-1]]),
    ]
    rows = ([title, milliseconds(seconds), ratio(seconds / baseline)] for title, seconds in builds)
    span = f"{milliseconds(times[order[0]])} to {milliseconds(times[order[-1]])}"
    return Report(table(["build", "time", "ratio"], rows), headlines={"building a benchmark program": span})


def generated(functions: int) -> str:
    """A program of distinct recursive functions. They call each other as a binary tree, so every one is needed."""
    lines = []
    for index in range(functions):
        left, right = (f"F{child}" if child < functions else "CONS" for child in (2 * index + 1, 2 * index + 2))
        lines.append(
            f"(DEFUN F{index} (X N)"
            f" (COND ((ATOM X) (CONS X (PLUS N {index})))"
            f" ((EQ (CAR X) 'K{index}) ({left} (CDR X) (ADD1 N)))"
            f" ((LESSP N {index}) ({right} (CAR X) (TIMES N 2)))"
            f" (T (CONS (F{index} (CAR X) N) (F{index} (CDR X) (SUB1 N))))))"
        )
    return "\n".join([*lines, "(F0 (READ) 0)\n"])


def compile_time(bench: Bench) -> Report:
    """time and CPU use to build 1,000 and 10,000 functions"""
    rows = []
    for functions in (100, 1_000) if bench.small else (1_000, 10_000):
        source = bench.write(f"functions-{functions}.lisp", generated(functions))
        built = fastest(bench.build_command(source), bench.few_runs if functions <= 1_000 else 1)
        if (value := run([source.with_suffix("")], "(K0 . A)").output.strip()) != "(A . 2)":
            raise Failure(f"the program of {functions} functions gives {value}, not (A . 2)")
        cores = f"{built.cpu_seconds / built.seconds:.2f} of {len(os.sched_getaffinity(0))}"
        rows.append([f"{functions:,}", milliseconds(built.seconds), milliseconds(built.seconds / functions), cores])
        progress("  ".join(rows[-1]))
    return Report(table(["functions", "build", "for each function", "cores busy"], rows))


def hot(bench: Bench) -> Report:
    """time of `lisp60 run` for a large text and for one that is loaded at run time, over that for the plain text"""
    unused = bench.write("unused.lisp", "".join(generated(LARGE_SCRIPT).splitlines(keepends=True)[:-1]))
    start = [fastest([bench.compiler, "run", *way, unused], bench.runs).seconds for way in ([], ["--interpret"])]

    # The unused functions have names of their own, and are just enough to keep the text from being compiled whole.
    padding = "".join(f"(DEFUN PAD{index} (PA PB) (IF (NULL PA) PB (CONS PB (CDR PA))))\n" for index in range(300))
    padded = bench.write("padding.lisp", padding)
    ratios: dict[str, dict[str, float]] = {"in a large text": {}, "loaded at run time": {}}
    for program in bench.programs:
        # LOAD prints no values, so the last form prints its own.
        earlier, _, last = program.text.rpartition("\n(")
        loaded = bench.write(f"{program.name}-loaded.lisp", f"{earlier}\n(PRINT ({last}\n)\n")
        loader = bench.write(f"{program.name}-loader.lisp", f'(SETQ LOADED (LOAD (CAR (LIST "{loaded}"))))\n')
        ways = [[program.path], [padded, program.path], *([] if program.name == NOT_LOADED else [[loader]])]
        plain, *others = (run([bench.compiler, "run", *files], program.input(bench.small)) for files in ways)
        if any(other.output.splitlines()[-1:] != plain.output.splitlines()[-1:] for other in others):
            raise Failure(f"{program.name} gives another result when it is compiled as it gets hot")
        for column, other in zip(ratios.values(), others, strict=False):
            column[program.name] = other.seconds / plain.seconds
        progress(f"{program.name}  " + "  ".join(ratio(other.seconds / plain.seconds) for other in others))

    script = (
        f"A script of {LARGE_SCRIPT:,} functions that calls none of them takes {milliseconds(start[0])}, "
        f"which is {ratio(start[0] / start[1])} times as long as with `--interpret`."
    )
    return Report(means_and_worsts("time over that of the plain text", ratios) + "\n\n" + script)


def profiler(bench: Bench) -> Report:
    """time of `lisp60 profile` over that of `lisp60 run`"""
    ratios = {}
    for program in bench.programs:
        stdin = program.input(bench.small)
        commands: list[Command] = [[bench.compiler, way, program.path] for way in ("run", "profile")]
        # Each goes first as often, since fresh memory can cost the first of two much more or less than the second.
        orders = [1, -1]
        pairs = [[run(command, stdin) for command in commands[::order]][::order] for order in orders]
        if not all(profiled.output.startswith(plain.output) for plain, profiled in pairs):
            raise Failure(f"{program.name} gives another result when it is profiled")
        plain_time, profiled_time = (min(one.seconds for one in column) for column in zip(*pairs, strict=True))
        ratios[program.name] = profiled_time / plain_time
        progress(f"{program.name}  {ratio(ratios[program.name])}")
    return Report(summary("profiled over plain", ratios))
