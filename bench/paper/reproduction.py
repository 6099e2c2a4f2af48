"""Runs the whole paper: its simulations, and the audit of its claims."""

import math
from collections.abc import Callable

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.paper import complexity_claims, figure_claims
from v2vmatch.bench.paper.distribution import distribution, figure_8
from v2vmatch.bench.paper.equivalence_claims import equivalences
from v2vmatch.bench.paper.estimates import MEASURES, estimate
from v2vmatch.bench.paper.family_samples import FULL_SIZE, Design, FamilySamples, simulate
from v2vmatch.bench.paper.identity_claims import identities
from v2vmatch.bench.paper.notation_claims import notation
from v2vmatch.bench.paper.one_shot import agreement, one_shot
from v2vmatch.bench.paper.records import BOUND, Estimate, Findings, Reproduction
from v2vmatch.bench.paper.sampling import CLUSTERS, Sample
from v2vmatch.bench.paper.small_cases import small_cases
from v2vmatch.bench.paper.workers import spreading
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import SUMMARIES, generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.stopping import cores

MAX_RUNS = 20_000
_RUNS_A_PROCESS = 100  # fewer do not repay its start
FAMILY = "independent"
# The remaining families hold costs or overlapping clusters, of which the figures say nothing.
OTHER_FAMILIES = ("effects", "ties", "sparse", "under-loaded", "freeway")


def designs(runs: int, seed: int) -> list[Design]:
    """Our distribution at the paper's settings, then the other families with fewer runs."""
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"--runs: found {runs}. Give a whole number from 1 to {MAX_RUNS:,}.")
    if not 0 <= seed < 2**31:
        raise InputError(f"--seed: found {seed}. Give a whole number from 0 to {2**31 - 1}.")
    fewer = math.ceil(runs / 20)
    return [
        Design(FAMILY, runs, seed, tuple(range(10, 100, 10))),
        *(Design(family, fewer, seed, (10, 50, 90)) for family in OTHER_FAMILIES),
    ]


def reproduce(runs: int, seed: int, advance: Callable[[int], object] = int) -> Reproduction:
    """``advance`` is told of progress, in the unit of ``Design.vehicles``."""
    planned = designs(runs, seed)
    shots, cases = one_shot(FAMILY, seed), small_cases(seed)
    with spreading(min(cores(), math.ceil(runs / _RUNS_A_PROCESS))) as spread:
        drawn = {design.family: simulate(design, advance, spread) for design in planned}
    main, *others = (findings(family, simulated) for family, simulated in drawn.items())
    measured, agreed = complexity_claims.measure(seed), agreement(shots)
    rates = generate(Recipe(FAMILY, *FULL_SIZE, seed)).weights
    topics = {
        "Equivalences": equivalences(cases, seed),
        "Identities": identities(cases, rates),
        "Notation": notation(cases, seed),
        "Complexity": complexity_claims.complexities(measured),
        "Simulations": [agreed, *main.claims, complexity_claims.exhaustive_at_full_size(seed)],
        "Fairness": figure_claims.own_findings(drawn[FAMILY].small, drawn[FAMILY].full),
    }
    samples = [
        s for simulated in drawn.values() for s in (simulated.small, *simulated.by_density.values())
    ]
    certified = not any(any(sample.faults.values()) for sample in samples)
    return Reproduction(
        runs,
        seed,
        shots,
        main,
        tuple(others),
        complexity_claims.costs(measured, "counts"),
        complexity_claims.costs(measured, "time"),
        {topic: tuple(claims) for topic, claims in topics.items()},
        proofs_hold=certified and agreed.verdict is ClaimVerdict.CONFIRMED,
    )


def findings(family: str, simulated: FamilySamples) -> Findings:
    """The numbers and verdicts that one family's simulations give."""
    full = simulated.full
    worst = {
        name: {n: sample.mean(name, "worst") for n, sample in simulated.by_density.items()}
        for name in full.rates
        if name != BOUND
    }
    claims = (
        *figure_claims.figure_5(simulated.small),
        *figure_claims.figure_6(full),
        *figure_claims.figure_7(simulated),
        *figure_8(full),
        figure_claims.fairness(full),
    )
    measures = {name: _measures(full, name) for name in full.rates}
    curves, conflicts = distribution(full), estimate(full.conflicts)
    return Findings(
        family, SUMMARIES[family], len(full), measures, worst, curves, conflicts, claims
    )


def _measures(full: Sample, solver: str) -> dict[str, Estimate]:
    """The paper does not say whether its extremes are a cluster's or a run's, so give both."""
    by_run = full.rates[solver].reshape(len(full) // CLUSTERS, -1)
    of_runs = {f"{name} of run": estimate(MEASURES[name](by_run)) for name in ("best", "worst")}
    return {name: full.mean(solver, name) for name in MEASURES} | of_runs
