"""Times several ways of running one program against each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .process import Failure
from .systems import Timeable

# Only the fastest peer counts. One whose best of so many runs is so many times that peer's is not run again.
LEAST_RUNS, HOPELESS = 2, 1.5


@dataclass(frozen=True)
class Results:
    """The best time of each way, and its peak memory."""

    seconds: dict[str, float] = field(default_factory=dict)
    peak_bytes: dict[str, int] = field(default_factory=dict)


def in_turn(
    subject: str, stdin: str, runs: int, ways: Mapping[str, Timeable], peers: Mapping[str, Timeable] | None = None
) -> Results:
    """Runs them all in turn, so that a busy spell falls on all alike. They must give the same value."""
    results, values, rivals = Results(), set(), dict(peers or {})
    for count in range(1, runs + 1):
        for name, way in {**ways, **rivals}.items():
            timed = way.time(stdin, weighs=count == 1)
            values.add(timed.value)
            results.seconds[name] = min(timed.seconds, results.seconds.get(name, timed.seconds))
            results.peak_bytes.setdefault(name, timed.peak_bytes)

        if len(values) != 1:
            raise Failure(f"the results of {subject} differ. They end: {sorted(value[-200:] for value in values)}")
        if rivals and count >= LEAST_RUNS:
            limit = HOPELESS * min(results.seconds[name] for name in rivals)
            rivals = {name: rival for name, rival in rivals.items() if results.seconds[name] <= limit}
    return results
