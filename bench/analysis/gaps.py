"""What solvers had reached on the instances where one of them ran out of time."""

from collections.abc import Sequence
from itertools import pairwise

from v2vmatch.bench.analysis.records.timings import Approach
from v2vmatch.bench.analysis.runs import instance_of, timed_out
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped


def approaches(records: Sequence[Record]) -> tuple[Approach, ...]:
    """Every solver on those instances, if any of them found an allocation."""
    found = []
    for runs in grouped(records, instance_of).values():
        tried = [r for r in runs if r.ending in ("timeout", "no-answer") or _answered(r)]
        answers = [r for r in tried if _answered(r)]
        if answers and any(map(timed_out, tried)):
            sign = 1 if runs[0].sense == "max" else -1
            best = sign * max(sign * (r.objective or 0.0) for r in answers)
            bound = sign * min(sign * (r.bound or 0.0) for r in answers)
            found += [_approach(record, best, bound) for record in tried]
    return tuple(found)


def _answered(record: Record) -> bool:
    return not record.wrong and record.objective is not None and record.bound is not None


def _approach(record: Record, best: float, bound: float) -> Approach:
    steps = list(record.progress)
    if record.objective is not None and _answered(record):
        # Without word from the solver, its answer counts from the moment that it returned.
        steps.append((record.total or record.time_limit, record.objective))
    limit = record.time_limit
    # Berthold's primal integral: the gap to the best known objective, which is 1 before the first.
    to_best = [(0.0, 1.0), *((min(at, limit), distance(z, best)) for at, z in steps), (limit, 0.0)]
    integral = sum(gap * max(end - start, 0.0) for (start, gap), (end, _) in pairwise(to_best))
    gaps = tuple((at, distance(objective, bound)) for at, objective in steps)
    own = record.own_bound
    own_gap = None if own is None or not steps else distance(steps[-1][1], own)
    return Approach(record, gaps, own_gap, integral)


def distance(one: float, other: float) -> float:
    """The difference as a share of the larger, and at most 1."""
    return min(1.0, abs(one - other) / (max(abs(one), abs(other)) or 1.0))
