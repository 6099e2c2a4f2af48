"""Timing calls side by side, and printing the outcome as a Markdown table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import cycle
from statistics import median
from time import perf_counter
from typing import Any

from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.solvers.result import Result

Call = Callable[[], object]
Solve = Callable[..., Result]  # the public function, which this layer may not import
_TURNS = 6


def in_turn(calls: Sequence[Call]) -> Call:
    """A different instance at each call, or the CPU would learn one instance's branches."""
    turns = cycle(calls)
    return lambda: next(turns)()


def on_each(function: Callable[[Any], object], instances: Sequence[Any]) -> Call:
    return in_turn([partial(function, instance) for instance in instances])


def medians(calls: Mapping[str, Call], seconds: float = 0.1) -> dict[str, float]:
    """Each call's median time. They take turns, so that a drifting machine favours none."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for turn in range(_TURNS):
        for name, call in calls.items():
            if turn > 1 and min(times[name]) > seconds:
                continue  # so slow a call needs no more turns
            until = perf_counter() + seconds / _TURNS
            while True:
                started = perf_counter()
                call()
                times[name].append((now := perf_counter()) - started)
                if now > until:
                    break
    return {name: median(each) for name, each in times.items()}


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured, then the machine."""
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    machine = this_machine()
    print(f"\n{machine.processor}, {machine.cores} cores, Python {machine.python}.")
