"""The complexity claims, each as an exponent that the records can confirm or refute."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

from v2vmatch.bench.analysis.growth import judge_exponent
from v2vmatch.bench.analysis.records.claims import (
    COUNT_TOLERANCE,
    SPAN,
    TIME_TOLERANCE,
    Basis,
    Evidence,
    GrowthClaim,
    Relation,
)
from v2vmatch.bench.analysis.runs import seconds
from v2vmatch.bench.analysis.scaling import Measure, along_size, along_subchannels, fit_runs
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.support.grouping import grouped

_WORST_CASE = "machol-wien"


@dataclass(frozen=True)
class Stage:
    """A solver's work, or a part of it, and how to read its cost from a record.

    A count ``by_construction`` is, wholly or in part, a formula in N and K and no measurement.
    """

    solver: str
    measures: Mapping[Basis, Measure]
    by_construction: bool = False


def _count(*names: str) -> Measure:
    return lambda record: sum(record.counts.get(name, 0) for name in names)


STAGES = {
    "reduction": Stage(
        "hungarian",
        {"counts": _count("reduction"), "time": lambda r: r.build},
        by_construction=True,
    ),
    "assignment": Stage("hungarian", {"counts": _count("assignment"), "time": lambda r: r.solve}),
    "graph-based": Stage(
        "hungarian",
        {"counts": _count("reduction", "assignment"), "time": seconds},
        by_construction=True,
    ),
    "greedy": Stage("greedy", {"counts": _count("weights"), "time": seconds}, by_construction=True),
    "random": Stage(
        "random", {"counts": _count("draws", "weights"), "time": seconds}, by_construction=True
    ),
    "exhaustive": Stage("exhaustive", {"counts": _count("allocations")}),
    "pulp": Stage("pulp", {"time": seconds}),
    "cpsat": Stage("cpsat", {"time": seconds}),
}


@dataclass(frozen=True)
class Hypothesis:
    """The exponent that a claim gives to one of the ``STAGES``."""

    name: str
    stage: str
    variable: Literal["N", "K"]
    relation: Relation
    exponent: float
    families: Callable[[str], bool] = lambda family: True


_HYPOTHESES = (
    Hypothesis("complexity-assignment", "assignment", "N", Relation.AT_MOST, 3),
    Hypothesis("flat", "assignment", "K", Relation.AT_MOST, 0),
    Hypothesis("free", "graph-based", "K", Relation.AT_MOST, 0),
    Hypothesis("cubic", "assignment", "N", Relation.EQUAL, 3, lambda f: f == _WORST_CASE),
    Hypothesis("typical", "assignment", "N", Relation.BELOW, 3, lambda f: f != _WORST_CASE),
    Hypothesis("reduction-n", "reduction", "N", Relation.EQUAL, 2),
    Hypothesis("reduction-k", "reduction", "K", Relation.EQUAL, 1),
    Hypothesis("pulp", "pulp", "N", Relation.AT_MOST, 3),
    Hypothesis("cpsat", "cpsat", "N", Relation.AT_MOST, 3),
)


def judge_claims(records: Sequence[Record]) -> tuple[GrowthClaim, ...]:
    """Every claim, with the evidence of records that were timed under the same conditions."""
    tried = (r for r in records if r.outcome in (Outcome.FINISHED, Outcome.TIMEOUT))
    usable = [r for r in tried if r.recipe is not None and not r.overlap and _grows_square(r)]
    return tuple(judge_claim(hypothesis, usable) for hypothesis in _HYPOTHESES)


def judge_claim(claim: Hypothesis, records: Sequence[Record]) -> GrowthClaim:
    """One claim, on every family that the records let grow."""
    evidence = _telling(claim, list(_evidence(claim, records)))
    return GrowthClaim(claim.name, evidence, STAGES[claim.stage].by_construction)


def _telling(claim: Hypothesis, evidence: Sequence[Evidence]) -> tuple[Evidence, ...]:
    """A family with too few sizes can neither support a claim nor hold it up."""
    ample = [item for item in evidence if item.fit and item.fit.ample]
    if ample and claim.stage == "reduction":
        # It reads every weight in any family, so the one measured furthest tests it best.
        best = max(ample, key=lambda item: (item.points[-1][0], len(item.points))).family
        ample = [item for item in ample if item.family == best]
    return tuple(ample or evidence)


def _grows_square(record: Record) -> bool:
    """With the subframes fixed while N grows, none of the claimed exponents applies."""
    return (record.recipe or {}).get("subframes") is None


def _evidence(claim: Hypothesis, records: Sequence[Record]) -> Iterator[Evidence]:
    by_size = claim.variable == "N"

    def size(record: Record) -> int:
        return record.size if by_size else record.subchannels

    own = [r for r in records if r.solver == STAGES[claim.stage].solver]
    for family, members in grouped(own, lambda r: r.family).items():
        runs = along_size(members) if by_size else along_subchannels(members)
        sizes = grouped(sorted(runs, key=size), size)
        if len(sizes) < 2 or not claim.families(str((runs[0].recipe or {}).get("family"))):
            continue
        held = f"K = {runs[0].subchannels}" if by_size else f"N = {runs[0].size}"
        for basis, measure in STAGES[claim.stage].measures.items():
            if not any(map(measure, runs)):
                continue
            # "Does not grow" is a claim about every size, not only the large ones.
            fit = fit_runs(runs, size, measure, SPAN if claim.exponent else float("inf"))
            tolerance = COUNT_TOLERANCE if basis == "counts" else TIME_TOLERANCE
            verdict = judge_exponent(fit, claim.exponent, claim.relation, tolerance)
            points = tuple(
                (at, median(measure(r) or 0.0 for r in group))
                for at, group in sizes.items()
                if all(seconds(r) and measure(r) for r in group)
            )
            yield Evidence(basis, family, claim.variable, held, points, fit, verdict)
