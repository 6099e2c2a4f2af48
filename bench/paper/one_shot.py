"""Figure 5: every algorithm on one small instance."""

from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.paper.estimates import jain
from v2vmatch.bench.paper.family_samples import SMALL_SIZE
from v2vmatch.bench.paper.records import BASELINES, EXACT, MAX_MIN, Claim, Shot
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.bench.paper.sampling import MBIT, judged
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.verdict import show
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe


def one_shot(family: str, seed: int) -> tuple[Shot, ...]:
    """Each solver's own allocation, judged by the certificate of its objective."""
    instance = generate(Recipe(family, *SMALL_SIZE, seed))
    shots = []
    for name, result, proven in judged(instance, (*EXACT, *BASELINES, MAX_MIN), seed):
        allocation = result.allocation
        if allocation is None:
            shots.append(Shot(name, (np.nan,) * instance.vehicles, None, False, np.nan))
            continue
        weights = allocation.pick(instance.weights)
        rates = weights / MBIT
        shots.append(Shot(name, (*rates.tolist(),), exact_sum(weights), proven, float(jain(rates))))
    return tuple(shots)


def agreement(shots: Sequence[Shot]) -> Claim:
    """Whether the exact solvers reach one and the same proven sum."""
    exact = [shot for shot in shots if shot.solver in EXACT]
    sums = ", ".join(
        f"{shot.solver} {'none' if shot.objective is None else show(shot.objective)}"
        for shot in exact
    )
    proven = sum(shot.proven for shot in exact)
    return Claim(
        "figure-5-optimal",
        holds(proven == len(EXACT) and len({shot.objective for shot in exact}) == 1),
        f"Exact sums in bit/s: {sums}. {proven} of {len(exact)} meet the certificate's bound.",
    )
