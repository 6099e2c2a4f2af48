"""What runs in the judging worker: steps 2 and 3 of the pipeline."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Record, storable
from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.certificate import Certificate, size_of
from v2vmatch.formulations.check.bottleneck import worst_weight
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Proof, Result, Status

# The search for a proof gets a run's time limit, within these. So does the LP.
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 200.0
_MOST_IMPROVEMENTS = 40
_held: list[Instance] = []


def hold(source: sources.Source) -> dict[str, Any]:
    """Make the instance that the next answers are judged on, and give a record's fields for it."""
    _held.clear()
    _reference.cache_clear()
    _held.append(instance := sources.make(source))
    overlap = sources.outline(source)["overlap"] if instance.overlapping else 0.0
    if instance.overlapping and not overlap:  # the family's layout decides, and not the recipe
        overlap = max(round(sources.shared_part(instance), 1), 0.1)
    return {
        "digest": instance.digest(),
        "vehicles": instance.vehicles,
        "subframes": instance.subframes,
        "clusters": len(instance.clusters),
        "sense": instance.sense,
        "overlap": overlap,
    }


def judge_repeats(answers: Sequence[Result], options: RunOptions) -> dict[str, Any]:
    """A record's fields for the poorest of the answers that one solver gave in its repeats."""
    instance, (best, proof) = _held[0], _reference(options)
    started = perf_counter()
    judged = [(pipeline.judge(instance, {"": answer}, best)[""], answer) for answer in answers]
    checking = (perf_counter() - started) / len(answers)
    judgement, answer = max(judged, key=lambda j: (j[0].standing is Standing.WRONG, j[0].gap or 0))
    objective, gap = judgement.objective, judgement.gap
    checked = gap is not None or judgement.standing is Standing.INFEASIBLE
    found: dict[str, Any] = proof | {
        "status": answer.status.value,
        "standing": judgement.standing.value,
        "reason": judgement.reason,
        "own_bound": storable(answer.bound),
        "gap": storable(gap),
        "relative_gap": judgement.relative_gap,
        "rounding_bound": storable(answer.rounding_bound) or 0.0,
        "proof_check": checking if checked else None,
    }
    if objective is None or (allocation := answer.allocation) is None:
        return found
    unserved = len(allocation.unserved)
    served = instance.vehicles - unserved
    worst = worst_weight(instance, allocation) if served else None
    found |= {"objective": storable(objective), "exact_objective": str(objective)}
    found |= {"served": served, "worst": storable(worst)}
    found |= {"bound": storable(judgement.bound), "progress": _thinned(answer.progress)}
    if instance.overlapping:
        resources = allocation.subframe * instance.subchannels + allocation.subchannel
        resources[allocation.unserved] = UNALLOCATED
        found["resources"] = tuple(resources.tolist())
    return found


def _thinned(progress: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """The first and the last improvement, and enough between them for a figure."""
    known = [
        (float(f"{at:.4g}"), z) for at, value in progress if (z := storable(value)) is not None
    ]
    return (*known[: -1 : 1 + len(known) // _MOST_IMPROVEMENTS], *known[-1:])


def judge_together(records: Sequence[Record], options: RunOptions) -> list[Record]:
    """Compare the answers on one instance with each other. What is wrong or proven stays so."""
    if all(record.proof_complete for record in records):
        return list(records)
    solvers = [record.solver for record in records]
    names = [
        name if solvers.count(name) == 1 else f"{name} ({i})" for i, name in enumerate(solvers)
    ]
    answers = dict(zip(names, map(_answer, records), strict=True))
    back_ends = {name: record.back_end for name, record in zip(names, records, strict=True)}
    judged = pipeline.judge(_held[0], answers, _reference(options)[0], back_ends).values()
    return [
        record
        if record.standing in ("wrong", "exact")
        else replace(record, standing=j.standing.value, reason=j.reason)
        for record, j in zip(records, judged, strict=True)
    ]


def _answer(record: Record) -> Result:
    status, allocation = Status(record.status or ""), allocation_of(record)
    return Result(status, allocation, rounding_bound=record.rounding_bound, bound=record.own_bound)


def allocation_of(record: Record) -> Allocation | None:
    """A record holds its allocation only where clusters overlap."""
    if record.resources is None:
        return None
    resources = np.array(record.resources)
    pair = np.divmod(resources, record.subchannels)
    return Allocation(*np.where(resources == UNALLOCATED, UNALLOCATED, pair))


@cache
def _reference(options: RunOptions) -> tuple[Result, dict[str, Any]]:
    """Step 2, with a record's fields for it."""
    instance, criterion = _held[0], options.criterion
    limit = min(max(options.time_limit, _LEAST_SECONDS), _MOST_SECONDS)
    pipeline.load_reference(instance)
    _warm_up(criterion, instance.overlapping)
    started = perf_counter()
    best = pipeline.reference(instance, criterion, limit)
    seconds = perf_counter() - started
    nodes, prices = size_of(best.certificate)
    proof = {"proof_complete": best.proof is Proof.CERTIFICATE, "proof_find": seconds}
    proof |= {"proof_nodes": nodes, "proof_prices": prices}
    return best, proof | {"lp_bound": storable(_relaxed(instance, best, limit))}


def _relaxed(instance: Instance, best: Result, limit: float) -> float | None:
    """The bound of the sum's LP relaxation, where clusters overlap."""
    if not instance.overlapping or not isinstance(best.certificate, Certificate):
        return None
    if best.proof is Proof.CERTIFICATE and not best.certificate.trees:
        return best.objective  # prices alone prove it
    from v2vmatch.bench.sweep.worker.lp_bound import lp_bound

    return lp_bound(instance, limit)


@cache
def _warm_up(criterion: str, overlapping: bool) -> None:
    """Prove a small instance, so that no proof's time includes loading the kernels."""
    recipe = Recipe("ring", 20, overlap=0.2) if overlapping else Recipe("independent", 6)
    pipeline.reference(sources.make(recipe), criterion)
