"""The later rounds of a sweep: which runs are timed again, with which others, in what order."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import geometric_mean, stdev
from typing import Any

from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.records import Outcome, Record, Round
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.instances.recipe import Recipe

ROUNDS = 5
BUDGET = 1.0  # seconds: a solver gets no further round once its times on a case add up to this
_MOST_INSTANCES, _MOST_WEIGHTS = 8, 2**20  # that a worker holds at once, to take turns


def due(tasks: Sequence[Task], stored: Mapping[str, Record], number: int) -> list[list[Task]]:
    """A round's work, shuffled. Each item is one solver on a few instances of one case.

    The solvers of those instances follow each other, so that the instances are made once.
    """
    shuffler, work = random.Random(number), []
    for case in grouped(tasks, lambda task: _case(task.source)).values():
        by_source = grouped(case, lambda task: task.source)
        for sources in _together(list(by_source), stored[case[0].key]):
            wanted = (
                task
                for source in sources
                for task in by_source[source]
                if _wants(stored[task.key], number, len(by_source))
            )
            work.append(list(grouped(wanted, lambda task: task.name).values()))
            shuffler.shuffle(work[-1])
    shuffler.shuffle(work)
    return [item for items in work for item in items]


def _case(source: Source) -> Source:
    return replace(source, seed=0) if isinstance(source, Recipe) else source


def _together(sources: list[Source], record: Record) -> Iterator[list[Source]]:
    weights = max(1, record.vehicles * record.subframes * record.subchannels)
    parts = math.ceil(len(sources) / max(1, min(_MOST_INSTANCES, _MOST_WEIGHTS // weights)))
    return (sources[start::parts] for start in range(parts))


def _wants(record: Record, number: int, instances: int) -> bool:
    timed = record.outcome is Outcome.FINISHED and 0 < len(record.rounds) < number
    # Waiting counts little, or a busy machine would get fewer rounds, where it needs them most.
    spent = sum(max(times.cpu, times.total / 4) for times in record.rounds)
    return timed and instances * spent < BUDGET


def costs(rounds: Sequence[Round]) -> dict[str, Any]:
    """A record's fields for these rounds: the geometric mean of each time.

    A shared machine switches between two speeds. The median or the least of a few rounds would
    jump between them, and the least would also favour the solvers that get more rounds.
    """
    means: dict[str, Any] = {}
    for span in ("build", "solve", "recover", "total", "cpu"):
        times = [getattr(one, span) for one in rounds]
        means[span] = float(f"{geometric_mean(times):.5g}") if all(times) else None
    return means | {
        "rounds": tuple(rounds),
        "repeats": sum(one.repeats for one in rounds),
        "spread": spread([one.total for one in rounds]),
    }


def spread(totals: Sequence[float]) -> float | None:
    """The standard error of the geometric mean, as a share of it."""
    if len(totals) < 2 or not all(totals):
        return None
    return stdev(map(math.log, totals)) / math.sqrt(len(totals))
