"""What runs in the judge's worker: the certificate, and the judging of answers against it."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.allocation import Allocation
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


def judge_repeats(answers: Sequence[Result]) -> dict[str, Any]:
    """A record's fields for the worst of the answers that one solver gave in its repeats."""
    instance = _held[0]
    judged = (
        (pipeline.judge(instance, {"": answer}, _reference())[""], answer) for answer in answers
    )
    worst, answer = max(judged, key=lambda j: (j[0].standing is Standing.WRONG, j[0].gap or 0))
    objective, gap = worst.objective, worst.gap
    bound = None if objective is None or gap is None else objective + instance.sign * gap
    found: dict[str, Any] = {
        "status": answer.status.value,
        "standing": worst.standing.value,
        "reason": worst.reason,
        "objective": _number(answer.objective if answer.status is Status.BOUND else objective),
        "exact_objective": None if objective is None else str(objective),
        "bound": _number(bound),
        "gap": _number(gap),
        "relative_gap": worst.relative_gap,
        "rounding_bound": _number(answer.rounding_bound) or 0.0,
    }
    if instance.overlapping and answer.allocation is not None and objective is not None:
        resources = answer.allocation.subframe * instance.subchannels + answer.allocation.subchannel
        found["resources"] = tuple(resources.tolist())
    return found


def judge_together(records: Sequence[Record]) -> list[Record]:
    """Hold the answers on one instance against each other. A wrong one stays wrong."""
    instance = _held[0]
    solvers = [record.solver for record in records]
    names = [
        name if solvers.count(name) == 1 else f"{name} ({i})" for i, name in enumerate(solvers)
    ]
    answers = dict(zip(names, map(_answer, records), strict=True))
    judged = pipeline.judge(instance, answers, _reference()).values()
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
def _reference() -> Result:
    return pipeline.reference(_held[0])


def _number(value: Fraction | float | None) -> float | None:
    """None for what float64 cannot hold, since JSON has no infinity."""
    if value is None or not -sys.float_info.max <= value <= sys.float_info.max:
        return None
    return float(value)
