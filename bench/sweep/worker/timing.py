"""What runs in a solver's worker: loading, warming up, and the timed runs."""

import gc
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter, process_time
from typing import NamedTuple

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Round
from v2vmatch.bench.sweep.worker import first_costs, memory
from v2vmatch.bench.sweep.worker.cpu import children_time
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Timings

ROUND_SECONDS = 0.008  # a solver's repeats on one case fill this much of a round
_SHORT = 0.02  # seconds: a shorter run feels cold caches, so a round repeats it three times
_MOST_ANSWERS = 10  # each is judged, and a randomized solver never repeats itself
_held: dict[sources.Source, Instance] = {}


class Run(NamedTuple):
    """An answer, and the CPU time of the span that its ``timings`` cover.

    The other two are the wall and the CPU time of the whole call.
    """

    result: Result
    cpu: float
    elapsed: float
    used: float


@dataclass(frozen=True)
class Solve:
    """Step 1 of the pipeline, for the solver of this name."""

    name: str
    options: RunOptions

    def __call__(self, instance: Instance, seed: int = 0, log: Path | None = None) -> Run:
        options = Options(self.options.time_limit, self.options.threads, seed, log=log)
        children, used, started = children_time(), process_time(), perf_counter()
        result = pipeline.run(instance, self.name, options, self.options.criterion)
        used, elapsed = process_time() - used, perf_counter() - started
        used += max(children_time() - children, 0.0)
        own = result.timings
        if not own.total:  # a solver that stops early may not have timed itself
            result.timings = Timings(solve=elapsed)
        elif self.options.criterion != "sum":  # what lies between the solver's calls counts too
            result.timings = own._replace(build=own.build + max(elapsed - own.total, 0))
        # The rest of the call is our check of the answer. It takes as much CPU as wall time,
        # unless the process lost its core just then.
        checking = elapsed - result.timings.total
        cpu = used - checking if used > checking else min(used, result.timings.total)
        return Run(result, cpu, elapsed, used)


@dataclass(frozen=True)
class FirstRun:
    """The run that is judged, and whose memory is measured.

    Attributes
    ----------
    cold
        It compiled or imported something, so it is no fair measurement.
    log
        Its back end's log and what it printed, if the sweep keeps those.
    """

    run: Run
    peak_memory: int
    cold: bool
    log: str


class Repeats(NamedTuple):
    """One round on one instance: its times, and its distinct answers."""

    times: Round
    answers: list[Result]


def hold(*wanted: sources.Source) -> None:
    """Make the instances that the next runs solve."""
    kept = {source: _held[source] for source in wanted if source in _held}
    _held.clear()
    _held.update({source: kept.get(source) or sources.make(source) for source in wanted})


def warm_up(solve: Solve, overlapping: bool) -> None:
    """Solve a tiny instance, so that a solver's first-call costs are paid."""
    first_costs.watch()
    with suppress(Exception):  # a solver may be written for other shapes than this one
        solve(generate(Recipe("ring" if overlapping else "independent", 6)))
    gc.collect()
    gc.freeze()  # no solver's collections should pay for the other solvers' modules


def first_run(solve: Solve) -> FirstRun:
    before = first_costs.watch().count
    with _logging(solve.options.logs) as log:
        start = memory.reset_high_water()
        (run,) = _each_once(solve, log)
        peak = 0 if start is None else max(0, memory.high_water() - start)
    cold = before != first_costs.watch().count
    return FirstRun(run, peak, cold, log.read_text("utf-8", "replace") if log else "")


def repeat(solve: Solve, first: Run | None = None) -> list[Repeats]:
    """One round on the instances that are held. ``first`` counts as a repeat of a single one.

    The instances take turns, because a CPU learns the branches of one that it solves over and over.
    """
    turns, loaded = [[first]] if first else [], first_costs.watch().count
    started = perf_counter() - (first.result.timings.total if first else 0.0)
    while not enough(len(turns), len(_held), perf_counter() - started):
        turns.append(_each_once(solve))
        if loaded != (loaded := first_costs.watch().count) and not first:
            turns, started = [], perf_counter()
    return [summed_up(runs) for runs in zip(*turns, strict=True)]


def enough(turns: int, instances: int, spent: float) -> bool:
    """Whether so many repeats of so many instances, which took ``spent`` seconds, make a round."""
    return turns > 0 and spent >= (ROUND_SECONDS if turns >= 3 else _SHORT * turns * instances)


def summed_up(runs: Sequence[Run]) -> Repeats:
    spans = (
        (own.build, own.solve, own.recover, own.total, run.cpu)
        for run in runs
        for own in [run.result.timings]
    )
    # No clock here is better than five digits, and each round is stored.
    build, solve, recover, total, cpu = (
        float(f"{median(times):.5g}") for times in zip(*spans, strict=True)
    )
    answers: dict[object, Result] = {}
    for run in runs:
        answers.setdefault((run.result.status, run.result.objective), run.result)
    waited = 1 - sum(run.used for run in runs) / sum(run.elapsed for run in runs)
    times = Round(build, solve, recover, total, cpu, len(runs), round(max(waited, 0.0), 2))
    return Repeats(times, list(answers.values())[:_MOST_ANSWERS])


def _each_once(solve: Solve, log: Path | None = None) -> list[Run]:
    return [solve(instance, getattr(source, "seed", 0), log) for source, instance in _held.items()]


@contextmanager
def _logging(wanted: bool) -> Iterator[Path | None]:
    """A file for a back end's log. Standard output goes there too, for a plug-in's sake."""
    if not wanted:
        yield None
        return
    sys.stdout.flush()
    before, path = os.dup(1), Path(tempfile.gettempdir(), "run.log")
    path.write_bytes(b"")
    with path.open("ab") as file:
        os.dup2(file.fileno(), 1)
    try:
        yield path
    finally:
        sys.stdout.flush()
        os.dup2(before, 1)
        os.close(before)
