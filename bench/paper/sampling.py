"""Draws clusters, runs the paper's algorithms on each, and checks every optimum's proof."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from v2vmatch.bench.paper.estimates import MEASURES, estimate, shortfall
from v2vmatch.bench.paper.records import BOUND, MAX_MIN, OPTIMUM, Estimate
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.verification import verify
from v2vmatch.solvers.result import Options, Result

CLUSTERS = 4
MBIT = 1e6
_OBJECTIVES = {OPTIMUM: "sum", MAX_MIN: "max-min"}


@dataclass(frozen=True)
class Sample:
    """Independent clusters of one size.

    Attributes
    ----------
    rates
        By algorithm: clusters × vehicles, in Mbit/s. NaN where it found no allocation.
    unproven
        For each optimum: the clusters on which the checker did not accept its certificate.
    conflicts
        Of the unconstrained bound, in each cluster.
    """

    rates: Mapping[str, Floats]
    unproven: Mapping[str, int]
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
    unproven = {name: 0 for name in solvers if name in _OBJECTIVES}
    conflicts = np.full(len(clusters), np.nan)
    for row, (instance, seed) in enumerate(_clusters(recipe, clusters)):
        for name in solvers:
            result = allocate(instance, name, seed)
            if result.allocation is not None:
                rates[name][row] = result.allocation.pick(instance.weights) / MBIT
            if name in unproven:
                unproven[name] += not _proven(instance, result, _OBJECTIVES[name])
            if name == BOUND:
                conflicts[row] = result.counts.get("conflicts", np.nan)
    return Sample(rates, unproven, conflicts)


def joined(parts: Sequence[Sample]) -> Sample:
    return Sample(
        {name: np.vstack([part.rates[name] for part in parts]) for name in parts[0].rates},
        {name: sum(part.unproven[name] for part in parts) for name in parts[0].unproven},
        np.concatenate([part.conflicts for part in parts]),
    )


def allocate(instance: Instance, name: str, seed: int) -> Result:
    """One algorithm's result. The paper's is left raw: an exact finish would hide its faults."""
    options = Options(seed=seed, threads=1)
    if name == MAX_MIN:
        return pipeline.run(instance, OPTIMUM, options, "max-min")
    return pipeline.run(instance, name, options)


def _proven(instance: Instance, result: Result, objective: str) -> bool:
    if result.allocation is None or result.certificate is None:
        return False
    return verify(instance, result.allocation, result.certificate, objective).optimal


def _clusters(recipe: Recipe, wanted: range) -> Iterator[tuple[Instance, int]]:
    """Each cluster with a seed of its own. Four at a time come from one system, as in a run."""
    size = (recipe.vehicles, recipe.subchannels)
    for run, numbers in groupby(wanted, lambda number: number // CLUSTERS):
        sequence = np.random.SeedSequence(recipe.seed, spawn_key=(*size, run))
        seed, *seeds = (sequence.generate_state(1 + CLUSTERS, np.uint64) >> 1).tolist()
        system = generate(Recipe(recipe.family, *size, seed, recipe.subframes, CLUSTERS))
        for g in (number % CLUSTERS for number in numbers):
            yield Instance(system.weights[list(system.clusters[g])]), seeds[g]
