"""Figure 5: every algorithm on one small instance."""

from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.paper.estimates import jain
from v2vmatch.bench.paper.family_samples import SMALL_SIZE
from v2vmatch.bench.paper.records import BASELINES, MAX_MIN, OPTIMUM, Claim, Shot
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.bench.paper.sampling import MBIT, allocate
from v2vmatch.formulations.verdict import show
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging.verification import verify

EXACT = (OPTIMUM, "exhaustive", "pulp", "cpsat")


def one_shot(family: str, seed: int) -> tuple[Shot, ...]:
    """Each solver's own allocation, judged by one certificate."""
    instance = generate(Recipe(family, *SMALL_SIZE, seed))
    certificate = allocate(instance, OPTIMUM, seed).certificate
    shots = []
    for name in (*EXACT, MAX_MIN, *BASELINES):
        allocation = allocate(instance, name, seed).allocation
        if allocation is None:
            shots.append(Shot(name, (np.nan,) * instance.vehicles, None, False, np.nan))
            continue
        verdict = verify(instance, allocation, certificate, "sum")
        rates = allocation.pick(instance.weights) / MBIT
        fairness = float(jain(rates))
        shots.append(Shot(name, (*rates.tolist(),), verdict.objective, verdict.optimal, fairness))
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
        "In Figure 5 the graph-based algorithm attains the result of exhaustive search.",
        holds(proven == len(EXACT) and len({shot.objective for shot in exact}) == 1),
        f"Exact sums in bit/s: {sums}. {proven} of {len(exact)} meet the certificate's bound.",
    )
