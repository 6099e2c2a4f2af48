"""The complexity claims, each as an exponent that the records can confirm or refute."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

from v2vmatch.bench.analysis.growth import judge_exponent
from v2vmatch.bench.analysis.records import (
    COUNT_TOLERANCE,
    SPAN,
    TIME_TOLERANCE,
    Basis,
    Evidence,
    GrowthClaim,
    Relation,
)
from v2vmatch.bench.analysis.runs import grouped, seconds
from v2vmatch.bench.analysis.scaling import Measure, along_size, along_subchannels, fit_runs
from v2vmatch.bench.sweep.records import Outcome, Record

_WORST_CASE = "machol-wien"
_STAGES: dict[str, dict[Basis, Measure]] = {
    "assignment": {"counts": lambda r: r.counts.get("assignment"), "time": lambda r: r.solve},
    "reduction": {"counts": lambda r: r.counts.get("reduction"), "time": lambda r: r.build},
    "both": {
        "counts": lambda r: r.counts.get("reduction", 0) + r.counts.get("assignment", 0),
        "time": seconds,
    },
    "search": {"time": seconds},
}


@dataclass(frozen=True)
class _Hypothesis:
    name: str
    statement: str
    stage: str
    variable: Literal["N", "K"]
    relation: Relation
    exponent: float
    solver: str = "hungarian"
    families: Callable[[str], bool] = lambda family: True


# fmt: off
_HYPOTHESES = (
    _Hypothesis("cubic", "Hungarian is cubic on Machol-Wien",
                "assignment", "N", Relation.EQUAL, 3, families=lambda f: f == _WORST_CASE),
    _Hypothesis("typical", "Hungarian is below cubic on typical rates",
                "assignment", "N", Relation.BELOW, 3, families=lambda f: f != _WORST_CASE),
    _Hypothesis("flat", "The assignment stage does not grow with K",
                "assignment", "K", Relation.AT_MOST, 0),
    _Hypothesis("reduction-n", "The reduction is quadratic in N",
                "reduction", "N", Relation.EQUAL, 2),
    _Hypothesis("reduction-k", "The reduction is linear in K",
                "reduction", "K", Relation.EQUAL, 1),
    _Hypothesis("free", "Reduction and assignment together cost no more than at K = 1",
                "both", "K", Relation.AT_MOST, 0),
    _Hypothesis("pulp", "PuLP grows no faster than N³",
                "search", "N", Relation.AT_MOST, 3, solver="pulp"),
    _Hypothesis("cpsat", "CP-SAT grows no faster than N³",
                "search", "N", Relation.AT_MOST, 3, solver="cpsat"),
)
# fmt: on


def judge_claims(records: Sequence[Record]) -> tuple[GrowthClaim, ...]:
    """Every claim, with the evidence of records that were timed under the same conditions."""
    tried = (r for r in records if r.outcome in (Outcome.FINISHED, Outcome.TIMEOUT))
    usable = [r for r in tried if r.recipe is not None and not r.overlap and _grows_square(r)]
    return tuple(
        GrowthClaim(h.name, h.statement, _telling(h, [*_evidence(h, usable)])) for h in _HYPOTHESES
    )


def _telling(claim: _Hypothesis, evidence: Sequence[Evidence]) -> tuple[Evidence, ...]:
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


def _evidence(claim: _Hypothesis, records: Sequence[Record]) -> Iterator[Evidence]:
    by_size = claim.variable == "N"

    def size(record: Record) -> int:
        return record.size if by_size else record.subchannels

    own = [r for r in records if r.solver == claim.solver]
    for family, members in grouped(own, lambda r: r.family).items():
        runs = along_size(members) if by_size else along_subchannels(members)
        sizes = grouped(sorted(runs, key=size), size)
        if len(sizes) < 2 or not claim.families(str((runs[0].recipe or {}).get("family"))):
            continue
        held = f"K = {runs[0].subchannels}" if by_size else f"N = {runs[0].size}"
        for basis, measure in _STAGES[claim.stage].items():
            if not any(map(measure, runs)):
                continue
            # "Does not grow" is a claim about every size, not only the large ones.
            fit = fit_runs(runs, size, measure, SPAN if claim.exponent else float("inf"))
            tolerance = COUNT_TOLERANCE if basis == "counts" else TIME_TOLERANCE
            ruling = judge_exponent(fit, claim.exponent, claim.relation, tolerance)
            points = tuple(
                (at, median(measure(r) or 0.0 for r in group))
                for at, group in sizes.items()
                if all(seconds(r) and measure(r) for r in group)
            )
            yield Evidence(basis, family, claim.variable, held, points, fit, ruling)
