"""Draws clusters, runs the paper's algorithms on each, and judges every answer."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from v2vmatch.bench.paper.estimates import MEASURES, estimate, shortfall
from v2vmatch.bench.paper.records import BASELINES, BOUND, MAX_MIN, OPTIMUM, Estimate
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Options, Result, Status

CLUSTERS = 4
MBIT = 1e6
_SOLVERS = {MAX_MIN: OPTIMUM}
_INEXACT = (*BASELINES, BOUND)  # they claim no optimum, and step 1 already finds conflicts


@dataclass(frozen=True)
class Sample:
    """Independent clusters of one size.

    Attributes
    ----------
    rates
        By algorithm: clusters × vehicles, in Mbit/s. NaN where it found no allocation.
    faults
        By algorithm: the clusters on which it broke a rule, or missed the optimum it seeks.
    conflicts
        Of the unconstrained bound, in each cluster.
    """

    rates: Mapping[str, Floats]
    faults: Mapping[str, int]
    conflicts: Floats

    def __len__(self) -> int:
        return len(self.rates[OPTIMUM])

    def values(self, solver: str, measure: str) -> Floats:
        return MEASURES[measure](self.rates[solver])

    def mean(self, solver: str, measure: str) -> Estimate:
        return estimate(self.values(solver, measure))

    def gap(self, solver: str, measure: str, reference: str = OPTIMUM) -> Estimate:
        """How far the solver falls short of the reference."""
        return shortfall(self.values(reference, measure), self.values(solver, measure))


def draw(recipe: Recipe, solvers: Sequence[str], clusters: range) -> Sample:
    """Solve some of the endless sequence of clusters that the recipe's seed determines."""
    rates = {name: np.full((len(clusters), recipe.vehicles), np.nan) for name in solvers}
    faults = dict.fromkeys(solvers, 0)
    conflicts = np.full(len(clusters), np.nan)
    for row, (instance, seed) in enumerate(_clusters(recipe, clusters)):
        for name, result, optimal in judged(instance, solvers, seed, _INEXACT):
            if result.allocation is not None:
                rates[name][row] = result.allocation.pick(instance.weights) / MBIT
            faults[name] += result.status is Status.ERROR if name in _INEXACT else not optimal
            if name == BOUND:
                conflicts[row] = result.counts.get("conflicts", np.nan)
    return Sample(rates, faults, conflicts)


def joined(parts: Sequence[Sample]) -> Sample:
    return Sample(
        {name: np.vstack([part.rates[name] for part in parts]) for name in parts[0].rates},
        {name: sum(part.faults[name] for part in parts) for name in parts[0].faults},
        np.concatenate([part.conflicts for part in parts]),
    )


def judged(
    instance: Instance, names: Sequence[str], seed: int, unjudged: Container[str] = ()
) -> Iterator[tuple[str, Result, bool]]:
    """Each algorithm's own answer, and whether it is the exact optimum of its objective."""
    options = Options(seed=seed, threads=1)
    for objective, own in groupby(names, lambda name: "max-min" if name == MAX_MIN else "sum"):
        raw = {n: pipeline.run(instance, _SOLVERS.get(n, n), options, objective) for n in own}
        best = pipeline.reference(instance, objective, start=next(iter(raw.values())))
        found = pipeline.judge(instance, {n: raw[n] for n in raw if n not in unjudged}, best)
        for name, result in raw.items():
            yield name, result, name in found and found[name].standing is Standing.EXACT


def _clusters(recipe: Recipe, wanted: range) -> Iterator[tuple[Instance, int]]:
    """Each cluster with a seed of its own. Four at a time come from one system, as in a run."""
    size = (recipe.vehicles, recipe.subchannels)
    for run, numbers in groupby(wanted, lambda number: number // CLUSTERS):
        sequence = np.random.SeedSequence(recipe.seed, spawn_key=(*size, run))
        seed, *seeds = (sequence.generate_state(1 + CLUSTERS, np.uint64) >> 1).tolist()
        system = generate(Recipe(recipe.family, *size, seed, recipe.subframes, CLUSTERS))
        for g in (number % CLUSTERS for number in numbers):
            yield Instance(system.weights[list(system.clusters[g])]), seeds[g]
