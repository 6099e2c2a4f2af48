"""What is known of each instance once all solvers have answered."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from v2vmatch.bench.analysis.records.answers import Assurance, Proven, Settled, Shortfall
from v2vmatch.bench.analysis.runs import case_of, instance_of
from v2vmatch.bench.sweep.records import UPHELD, Record
from v2vmatch.formulations.support.grouping import grouped

_ANSWERS = (*UPHELD, "bounded", "suboptimal")


def tally(records: Sequence[Record]) -> dict[str, Counter[str]]:
    """For each solver, how many runs ended in each way."""
    by_solver = grouped(records, lambda r: r.solver)
    return {solver: Counter(r.ending for r in runs) for solver, runs in by_solver.items()}


def settle(records: Sequence[Record]) -> tuple[Settled, ...]:
    """One entry for each instance."""
    return tuple(map(_settle, grouped(records, instance_of).values()))


def _settle(runs: Sequence[Record]) -> Settled:
    answers = [r for r in runs if r.standing in _ANSWERS]
    compared = len({r.back_end for r in answers if r.upheld})
    by_level = grouped(answers, lambda r: _assurance(r, compared))
    assurance = next((level for level in Assurance if level in by_level), Assurance.NONE)
    best = by_level.get(assurance, [])
    gap = min((r.relative_gap for r in best if r.relative_gap is not None), default=None)
    known = assurance not in (Assurance.BOUND, Assurance.NONE)
    optimum = best[0].objective if known else None
    shortfalls = {
        r.solver: Shortfall(r.relative_gap, _distance(r.objective, optimum))
        for r in answers
        if r.kind == "heuristic" and r.relative_gap is not None
    }
    infeasible = any(r.standing == "infeasible" for r in best)
    tried = (r for r in runs if r.kind == "heuristic" and r.ending in ("no-answer", "timeout"))
    stuck = {r.solver for r in tried if best and not infeasible} - shortfalls.keys()
    lp_gaps = [found for r in best if known and (found := _lp_gap(r)) is not None]
    served = max(((r.served, r.vehicles) for r in best if r.served is not None), default=None)
    return Settled(
        case=case_of(runs[0]),
        assurance=assurance,
        compared=compared,
        gap=gap,
        shortfalls=shortfalls,
        stuck=frozenset(stuck),
        infeasible=infeasible,
        lp_gap=min(lp_gaps, default=None),
        proof=_proof(runs),
        served=served,
    )


def _lp_gap(record: Record) -> float | None:
    if record.proof_nodes is None:  # it was judged by prices alone
        return record.relative_gap
    if record.lp_bound is None or record.objective is None:
        return None
    ends = record.lp_bound, record.objective
    return abs(ends[0] - ends[1]) / (max(map(abs, ends)) or 1)


def _proof(runs: Sequence[Record]) -> Proven | None:
    """Of the certificates that the runs were judged by, a complete one if there is any."""
    proofs = [
        (bool(r.proof_complete), r.proof_nodes, r.proof_prices, r.proof_find)
        for r in runs
        if r.proof_nodes is not None and r.proof_prices is not None and r.proof_find is not None
    ]
    if not proofs:
        return None
    complete, nodes, prices, find = max(proofs)
    checks = [r.proof_check for r in runs if r.proof_check is not None and r.proof_find == find]
    return Proven(complete, nodes, prices, find, median(checks) if checks else None)


def _assurance(record: Record, compared: int) -> Assurance:
    """What one answer establishes. Where clusters overlap, its standing alone may not say."""
    match record.standing:
        case "exact":
            return Assurance.CERTIFICATE
        case "agrees" if compared > 1:  # older sweeps let two names of one back end agree
            return Assurance.AGREEMENT
        case "rounding" if not record.overlap or (record.gap or 0) <= record.rounding_bound:
            return Assurance.ROUNDING
        case "infeasible" if not record.overlap or record.proof_complete:
            return Assurance.CERTIFICATE
        case "infeasible":
            return Assurance.AGREEMENT if compared > 1 else Assurance.NONE
    return Assurance.BOUND


def _distance(objective: float | None, optimum: float | None) -> float | None:
    if objective is None or optimum is None:
        return None
    if objective == optimum:
        return 0.0
    return abs(objective - optimum) / abs(optimum) if optimum else None
