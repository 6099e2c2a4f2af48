"""What ``solve`` is measured against: the NumPy and SciPy recipe, and the assignment libraries."""

import importlib
import math
import multiprocessing
from collections.abc import Sequence
from functools import partial
from time import perf_counter

import numpy as np
from scipy.optimize import linear_sum_assignment

from v2vmatch.bench.measure.timing import Call, in_turn
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.assignment.library_assignment import finite_square
from v2vmatch.solvers.assignment.ortools_lsa import assign_arcs
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.running import registry

OPTIONAL = ("lap", "lapjv", "fastlap")
TIME_LIMIT = 2.0  # seconds, for a library on one instance
_FIRST_SEED = 1000  # nothing was tuned on these


def fresh_gains(family: str, n: int, k: int, whole: bool = True) -> list[Floats]:
    """Instances with ``n`` vehicles, or for ``wide`` with ``n`` subframes."""
    vehicles, seeds = n // 10 if family == "wide" else n, range(3 if n > 100 else 9)
    recipes = (Recipe(family, vehicles, k, _FIRST_SEED + seed, whole=whole) for seed in seeds)
    return [generate(one).gains() for one in recipes]


def recipe(weights: Floats) -> tuple[Ints, Ints]:
    """What people write today."""
    vehicles, subframe = linear_sum_assignment(weights.max(axis=2), maximize=True)
    return subframe, weights[vehicles, subframe].argmax(axis=1)


def _bare_calls(instance: Instance) -> dict[str, Call]:
    """Each installed library's bare call on an instance with one subchannel.

    Negating, scaling, padding and listing arcs happen here, outside the library's time.
    OR-Tools gets the weights cut to whole numbers.
    """
    costs = -instance.gains()[:, :, 0]
    (n, m), calls = costs.shape, {}
    for name in OPTIONAL:
        if registry.find(name).available():
            library = importlib.import_module(f"v2vmatch.solvers.assignment.library_{name}")
            calls[name] = partial(library.assign, finite_square(costs, library.BITS))
    square = np.concatenate([costs, np.zeros((m - n, m))])
    rows, columns = np.nonzero(allowed := square < np.inf)
    arcs = rows.astype(np.int32), columns.astype(np.int32), square[allowed].astype(np.int64)
    return {
        "scipy": lambda: linear_sum_assignment(costs)[1],
        "ortools-lsa": partial(assign_arcs, *arcs, m),
        **calls,
    }


def contenders(instances: list[Floats], names: Sequence[str]) -> tuple[dict[str, Call], list[str]]:
    """The libraries that reach each optimum in time, and a phrase on each of the others.

    One that takes over four times as long as another is not timed further.
    """
    each = [_bare_calls(Instance(gains)) for gains in instances]
    best = [pipeline.reference(Instance(gains)).objective or 0 for gains in instances]
    seconds, failures = {}, []
    for name in (name for name in names if name in each[0]):
        for gains, calls, optimum in zip(instances, each, best, strict=True):
            if (tried := _within_limit(calls[name])) is None:
                failures.append(f"`{name}` takes over {TIME_LIMIT:g} s")
                break
            (columns, seconds[name]), n = tried, len(gains)
            if not math.isclose(math.fsum(gains[np.arange(n), columns[:n], 0]), optimum):
                failures.append(f"`{name}` misses the optimum")
                break
            if seconds[name] > _slow(seconds):
                break
        if failures and failures[-1].startswith(f"`{name}`"):
            seconds.pop(name, None)
    fast = [name for name, taken in seconds.items() if taken <= _slow(seconds)]
    return {name: in_turn([calls[name] for calls in each]) for name in fast}, failures


def _slow(seconds: dict[str, float]) -> float:
    return max(4 * min(seconds.values()), 0.02)


def _within_limit(call: Call) -> tuple[Ints, float] | None:
    """The columns and the seconds, from a process of its own: a library cannot be interrupted."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def answer() -> None:
        started = perf_counter()
        sender.send((np.asarray(call()), perf_counter() - started))

    process = context.Process(target=answer)
    process.start()
    found = receiver.recv() if receiver.poll(TIME_LIMIT) else None
    process.kill()
    process.join()
    return found
