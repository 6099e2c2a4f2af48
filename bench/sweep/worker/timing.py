"""What runs in a solver's worker: loading, warming up, and the timed runs."""

import gc
import math
import statistics
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.worker import first_costs, memory
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Timings

SLOW = 1.0  # seconds: a run this long is timed once
BUDGET = 0.2  # seconds of repeats, after which three are enough
STABLE = 0.01  # the standard error of the median that ends the repeats sooner
_MOST_ANSWERS = 10  # each is judged, and a randomized solver never repeats itself
_held: list[Instance] = []


@dataclass(frozen=True)
class Solve:
    """Step 1 of the pipeline, for the solver of this name."""

    name: str
    options: RunOptions
    seed: int = 0

    def __call__(self, instance: Instance) -> Result:
        options = Options(self.options.time_limit, self.options.threads, self.seed)
        started = perf_counter()
        result = pipeline.run(instance, self.name, options, self.options.criterion)
        elapsed, own = perf_counter() - started, result.timings
        if not own.total:  # a solver that stops early may not have timed itself
            result.timings = Timings(solve=elapsed)
        elif self.options.criterion != "sum":  # what lies between the solver's calls counts too
            result.timings = own._replace(build=own.build + max(elapsed - own.total, 0))
        return result


@dataclass(frozen=True)
class FirstRun:
    """The run that is judged, and whose memory is measured.

    Attributes
    ----------
    cold
        It compiled or imported something, so it is no fair measurement.
    """

    result: Result
    peak_memory: int
    cold: bool


def hold(source: sources.Source) -> None:
    """Make the instance that the next runs solve."""
    _held.clear()
    _held.append(sources.make(source))


def warm_up(solve: Solve, overlapping: bool) -> None:
    """Solve a tiny instance, so that a solver's first-call costs are paid."""
    first_costs.watch()
    with suppress(Exception):  # a solver may be written for other shapes than this one
        solve(generate(Recipe("ring" if overlapping else "independent", 6)))
    gc.collect()
    gc.freeze()  # no solver's collections should pay for the other solvers' modules


def first_run(solve: Solve) -> FirstRun:
    before = first_costs.watch().count
    start = memory.reset_high_water()
    result = solve(_held[0])
    peak = 0 if start is None else max(0, memory.high_water() - start)
    return FirstRun(result, peak, before != first_costs.watch().count)


def repeat(solve: Solve, first: Result) -> tuple[list[Timings], list[Result]]:
    """Time a solver until the figure is stable. Also return its distinct answers."""
    samples = [first.timings]
    answers = {(first.status, first.objective): first}
    started = perf_counter()
    while not settled([sample.total for sample in samples], perf_counter() - started):
        for _ in range(1 + len(samples) // 4):  # in batches: the test costs more than a small run
            result = solve(_held[0])
            samples.append(result.timings)
            answers.setdefault((result.status, result.objective), result)
    return samples, list(answers.values())[:_MOST_ANSWERS]


def settled(totals: Sequence[float], spent: float) -> bool:
    """Whether these times, which took ``spent`` seconds to repeat, are enough."""
    if totals[0] >= SLOW or (len(totals) >= 3 and spent >= BUDGET):
        return True
    return len(totals) >= 5 and spent >= BUDGET / 10 and (spread(totals) or 0) <= STABLE


def spread(totals: Sequence[float]) -> float | None:
    """The standard error of the median as a share of it, from the median absolute deviation."""
    middle = statistics.median(totals)
    if len(totals) < 2 or middle <= 0:
        return None
    sigma = 1.4826 * statistics.median(abs(total - middle) for total in totals)
    return sigma * math.sqrt(math.pi / 2 / len(totals)) / middle
