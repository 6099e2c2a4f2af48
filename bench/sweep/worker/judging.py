"""What runs in the judging worker: steps 2 and 3 of the pipeline."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Record, storable
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.check.bottleneck import worst_weight
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Result, Status

_held: list[Instance] = []


def hold(source: sources.Source) -> dict[str, Any]:
    """Make the instance that the next answers are judged on, and give a record's fields for it."""
    _held.clear()
    _reference.cache_clear()
    _held.append(instance := sources.make(source))
    return {
        "digest": instance.digest(),
        "vehicles": instance.vehicles,
        "subframes": instance.subframes,
        "clusters": len(instance.clusters),
        "sense": instance.sense,
        **({} if instance.overlapping else {"overlap": 0.0}),
    }


def judge_repeats(answers: Sequence[Result], options: RunOptions) -> dict[str, Any]:
    """A record's fields for the poorest of the answers that one solver gave in its repeats."""
    instance, best = _held[0], _reference(options)
    judged = ((pipeline.judge(instance, {"": answer}, best)[""], answer) for answer in answers)
    judgement, answer = max(judged, key=lambda j: (j[0].standing is Standing.WRONG, j[0].gap or 0))
    objective, gap = judgement.objective, judgement.gap
    found: dict[str, Any] = {
        "status": answer.status.value,
        "standing": judgement.standing.value,
        "reason": judgement.reason,
        "gap": storable(gap),
        "relative_gap": judgement.relative_gap,
        "rounding_bound": storable(answer.rounding_bound) or 0.0,
    }
    if objective is None or (allocation := answer.allocation) is None:
        return found
    worst = worst_weight(instance, allocation)
    found |= {"objective": storable(objective), "exact_objective": str(objective)}
    found["worst"] = storable(worst)
    # Under max-min, the gap is in the sum only once the worst weight has reached its bound.
    if gap is not None and worst == getattr(best.certificate, "worst", worst):
        found["bound"] = storable(objective + instance.sign * gap)
    if instance.overlapping:
        resources = allocation.subframe * instance.subchannels + allocation.subchannel
        found["resources"] = tuple(resources.tolist())
    return found


def judge_together(records: Sequence[Record], options: RunOptions) -> list[Record]:
    """Compare the answers on one instance with each other. A wrong one stays wrong."""
    solvers = [record.solver for record in records]
    names = [
        name if solvers.count(name) == 1 else f"{name} ({i})" for i, name in enumerate(solvers)
    ]
    answers = dict(zip(names, map(_answer, records), strict=True))
    back_ends = {name: record.back_end for name, record in zip(names, records, strict=True)}
    judged = pipeline.judge(_held[0], answers, _reference(options), back_ends).values()
    return [
        record if record.wrong else replace(record, standing=j.standing.value, reason=j.reason)
        for record, j in zip(records, judged, strict=True)
    ]


def _answer(record: Record) -> Result:
    answer = Result(Status(record.status or ""), rounding_bound=record.rounding_bound)
    if record.resources is not None:
        answer.allocation = Allocation(*np.divmod(record.resources, record.subchannels))
    return answer


@cache
def _reference(options: RunOptions) -> Result:
    return pipeline.reference(_held[0], options.objective)
