"""What is known of each instance once all solvers have answered."""

from collections import Counter
from collections.abc import Sequence

from v2vmatch.bench.analysis.records.answers import Assurance, Settled, Shortfall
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
    case = case_of(runs[0])
    return Settled(case, assurance, compared, gap, shortfalls, frozenset(stuck), infeasible)


def _assurance(record: Record, compared: int) -> Assurance:
    """What one answer establishes. Where clusters overlap, its standing alone may not say."""
    match record.standing:
        case "exact":
            return Assurance.CERTIFICATE
        case "agrees" if compared > 1:  # older sweeps let two names of one back end agree
            return Assurance.AGREEMENT
        case "rounding" if not record.overlap or (record.gap or 0) <= record.rounding_bound:
            return Assurance.ROUNDING
        case "infeasible" if not record.overlap:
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
