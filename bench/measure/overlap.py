"""``auto`` under a time limit on roads whose clusters overlap densely."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from time import perf_counter
from typing import NamedTuple

from v2vmatch.bench.measure.timing import print_table
from v2vmatch.formulations.check.objective import MAX_MIN, PARTIAL, SUM, Objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.stopping import deadline_after


class Road(NamedTuple):
    """A family, the vehicles of a full cluster, the subframes and the clusters."""

    family: str
    size: int
    subframes: int
    clusters: int

    def instance(self, seed: int) -> Instance:
        return generate(Recipe(self.family, self.size, 3, seed, self.subframes, self.clusters))

    def __str__(self) -> str:
        load = self.size / self.subframes
        return f"{self.family}, {self.instance(0).vehicles}, {self.subframes}, {load:.2g}"


CASES = (
    Road("window", 20, 20, 181),
    Road("window", 16, 20, 185),
    Road("window", 45, 50, 256),
    Road("neighbourhood", 20, 20, 200),
    Road("neighbourhood", 27, 30, 300),
    Road("grid", 40, 40, 16),
)
_LARGE = (
    Road("window", 50, 50, 551),
    Road("neighbourhood", 20, 20, 600),
    Road("neighbourhood", 50, 50, 600),
    Road("grid", 40, 40, 25),
)
_MODELS = ("cpsat-reduced", "pulp-reduced")
_CASE = "Layout, vehicles, subframes, load"
_LP_SECONDS = 30.0


def _solved(
    instance: Instance, limit: float, objective: Objective = SUM, solver: str = "auto"
) -> tuple[Result, float]:
    """The checked answer and its seconds. A wrong one raises ``AssertionError``."""
    started = perf_counter()
    result = pipeline.solve(instance, solver, Options(limit, 1), objective, exact=True)
    if result.status is Status.ERROR:
        raise AssertionError(result.message)
    return result, perf_counter() - started


def _feasible(road: Road, seed: int) -> Instance:
    """Of the first seed from this one on that is seen to have an allocation."""
    while _solved(instance := road.instance(seed), 0.2)[0].allocation is None:
        seed += 1
    return instance


def _lp(instance: Instance) -> tuple[float, float]:
    """The LP's bound and its seconds."""
    from v2vmatch.solvers.overlap.problem import reduce_overlap
    from v2vmatch.solvers.overlap.whole_lp import lp_prices

    overlap, started = reduce_overlap(instance), perf_counter()
    if (prices := lp_prices(overlap, deadline_after(_LP_SECONDS))) is None:
        raise AssertionError(f"The LP takes over {_LP_SECONDS:g} s. Use an idle machine.")
    return overlap.bound(prices), perf_counter() - started


def gap_rows(cases: Sequence[Road], seed: int, limit: float) -> Iterator[tuple[object, ...]]:
    """How far below the LP's bound each answer ends, and how far above it our own bound."""
    ours = []
    for road in cases:
        instance = _feasible(road, seed)
        bound, seconds = _lp(instance)
        answers = [_solved(instance, limit, objective)[0] for objective in (SUM, PARTIAL)]
        answers += [pipeline.run(instance, name, Options(limit, 1)) for name in _MODELS]
        gaps = [None if a.objective is None else 1 - a.objective / bound for a in answers]
        ours.append(gaps[0] or 0.0)
        best = answers[0]
        assert best.allocation is not None
        own = SUM.check(instance, best.allocation, best.certificate).bound or 0
        cells = ("nothing" if gap is None else f"{gap:z.3%}" for gap in gaps)
        yield road, *cells, f"{float(own) / bound - 1:+z.4%}", duration(seconds)
    yield "mean", f"{fmean(ours):z.3%}", *[""] * 5


def limit_rows(cases: Sequence[Road], seeds: range, limit: float) -> Iterator[tuple[object, ...]]:
    """What is decided within the limit, and the longest that each objective takes."""
    for road in cases:
        instances = [road.instance(seed) for seed in seeds]
        runs = [[_solved(i, limit, o) for i in instances] for o in (SUM, MAX_MIN, PARTIAL)]
        ended = Counter(result.status for result, _ in runs[0])
        counts = ended[Status.FEASIBLE] + ended[Status.OPTIMAL], ended[Status.INFEASIBLE]
        longest = (duration(max(seconds for _, seconds in each)) for each in runs)
        yield road, *counts, ended[Status.TIMEOUT], *longest


def main(first_seed: int = 100, seeds: int = 4) -> None:
    for name in ("auto", *_MODELS):
        _solved(Road("window", 4, 5, 9).instance(0), 10, solver=name)  # imports
    solvers = ("`auto`", "Partial", *(f"`{name}`" for name in _MODELS))
    print_table((_CASE, *solvers, "Our bound", "LP"), gap_rows(CASES, first_seed, 10))
    headings = (_CASE, "Allocation", "Infeasible", "Undecided", "Sum", "Max-min", "Partial")
    print_table(headings, limit_rows(_LARGE, range(first_seed, first_seed + seeds), 1))
