"""The complexity claims, each as an exponent that the records can confirm or refute."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

from v2vmatch.bench.analysis.growth import judge_exponent
from v2vmatch.bench.analysis.records.claims import (
    COUNT_TOLERANCE,
    LEAST_SIZES,
    LEAST_SPAN,
    TIME_TOLERANCE,
    Basis,
    Evidence,
    GrowthClaim,
    Relation,
    Shape,
)
from v2vmatch.bench.analysis.runs import seconds, stage
from v2vmatch.bench.analysis.scaling import Measure, along_size, along_subchannels, fit_runs
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.support.grouping import grouped

_WORST_CASE = "machol-wien"
_CACHED_WEIGHTS = 2**20  # 8 MiB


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
        {"counts": _count("reduction"), "time": lambda r: stage(r, "build")},
        by_construction=True,
    ),
    "assignment": Stage(
        "hungarian", {"counts": _count("assignment"), "time": lambda r: stage(r, "solve")}
    ),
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
    """The exponent that a claim gives to one of the ``STAGES``.

    With ``over_plain`` it is the exponent of the stage's cost divided by that at K = 1.
    Without ``fixed_cost`` none is fitted, for runs too few and too cold to tell it.
    """

    name: str
    stage: str
    variable: Literal["N", "K"]
    relation: Relation
    exponent: float
    families: Callable[[str], bool] = lambda family: True
    over_plain: bool = False
    fixed_cost: bool = True


_HYPOTHESES = (
    Hypothesis("complexity-assignment", "assignment", "N", Relation.AT_MOST, 3),
    Hypothesis("flat", "assignment", "K", Relation.AT_MOST, 0),
    Hypothesis("free", "graph-based", "N", Relation.AT_MOST, 0, over_plain=True),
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
        # It reads every weight in any family, so the one with the most sizes tests it best.
        best = max(
            ample, key=lambda item: (len(item.points), [n for n, _ in item.points[-1:]])
        ).family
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
    if claim.stage == "reduction":
        own = _in_cache(own, size)
    for family, members in grouped(own, lambda r: r.family).items():
        widened = [r for r in members if r.subchannels > 1]
        # At K = 1 there is nothing to reduce, and nothing to set against K = 1.
        line = widened if claim.over_plain or claim.stage == "reduction" else members
        if not line:
            continue
        runs = along_size(line) if by_size else along_subchannels(line)
        sizes = grouped(sorted(runs, key=size), size)
        if len(sizes) < 2 or not claim.families(str((runs[0].recipe or {}).get("family"))):
            continue
        held = f"K = {runs[0].subchannels}" if by_size else f"N = {runs[0].size}"
        for basis, cost in STAGES[claim.stage].measures.items():
            measure, against = cost, ""
            if claim.over_plain:
                measure, against = _over_plain(basis, runs, members)
            if not any(map(measure, runs)):
                continue
            fit = fit_runs(runs, size, measure, _shape(claim, basis))
            tolerance = COUNT_TOLERANCE if basis == "counts" else TIME_TOLERANCE
            verdict = judge_exponent(fit, claim.exponent, claim.relation, tolerance)
            points = tuple(
                (at, median(measure(r) or 0.0 for r in group))
                for at, group in sizes.items()
                if all(seconds(r) and measure(r) for r in group)
            )
            yield Evidence(basis, family, claim.variable, held + against, points, fit, verdict)


def _in_cache(runs: list[Record], size: Callable[[Record], int]) -> list[Record]:
    """The small instances, if they are enough for a verdict.

    The reduction does little but read. Its time for a weight doubles where the weights outgrow the
    cache, and a fit across that step would measure the machine.
    """
    small = [r for r in runs if r.size**2 * r.subchannels <= _CACHED_WEIGHTS]
    sizes = sorted({size(record) for record in small})
    return small if len(sizes) > LEAST_SIZES and sizes[-1] >= 2 * LEAST_SPAN * sizes[0] else runs


def _shape(claim: Hypothesis, basis: Basis) -> Shape:
    if claim.variable == "K" and not claim.exponent:
        return Shape.LINE
    # Counts have no fixed cost, and in a quotient of two times it nearly cancels.
    plain = basis == "counts" or claim.over_plain or not claim.fixed_cost
    return Shape.POWER if plain else Shape.FIXED_COST


def _over_plain(
    basis: Basis, runs: Sequence[Record], family: Sequence[Record]
) -> tuple[Measure, str]:
    """A run's cost over that of an unconstrained problem of its size, and which one that is.

    Without enough runs at K = 1, it is the run's own assignment stage.
    """
    whole, assignment = (STAGES[name].measures[basis] for name in ("graph-based", "assignment"))
    plain = {(r.size, r.seed): whole(r) for r in family if r.subchannels == 1 and seconds(r)}
    paired = len({r.size for r in runs if plain.get((r.size, r.seed))}) >= LEAST_SIZES

    def measure(record: Record) -> float | None:
        base = plain.get((record.size, record.seed)) if paired else assignment(record)
        return (whole(record) or 0.0) / base if base else None

    return measure, " over K = 1" if paired else " over its assignment stage"
