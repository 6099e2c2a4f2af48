"""The paper's complexity claims, judged as in a sweep's report, on a small sweep of their own."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from itertools import product

from v2vmatch.bench.analysis.claims import STAGES, Hypothesis, judge_claim
from v2vmatch.bench.analysis.records.claims import Basis, ClaimVerdict, GrowthClaim, Relation
from v2vmatch.bench.paper.family_samples import FULL_SIZE
from v2vmatch.bench.paper.records import Claim, Cost
from v2vmatch.bench.paper.rulings import all_of, holds
from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import exhaustive
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result

_HARD, _TYPICAL = "machol-wien", "independent"
_SIZES = [(n, 3) for n in (24, 32, 40, 48, 64, 80, 96, 128)]
_SIZES += [(16, k) for k in (96, 128, 192, 256, 384, 512, 768, 1024)]
_ENUMERATED = ((2, 7), (3, 3), (4, 3), (5, 2), (6, 1))
_TIMED, _TURNS = ("hungarian", "greedy", "random"), 8


def measure(seed: int) -> tuple[Record, ...]:
    """Counts and times as N and K grow on Hungarian's worst case, and small enumerations."""
    recipes = [*(Recipe(_HARD, *size, seed) for size in _SIZES), Recipe(_TYPICAL, *FULL_SIZE, seed)]
    instances, options = [generate(recipe) for recipe in recipes], Options(seed=seed, threads=1)
    runs: dict[tuple[str, int], list[Result]] = defaultdict(list)
    # The sizes take turns, so that a busy moment favours none. A second run finds a warm cache.
    for _, name, (i, instance) in product(range(_TURNS), _TIMED, enumerate(instances)):
        runs[name, i] += [pipeline.run(instance, name, options) for _ in range(2)]
    records = [_record(name, recipes[i], results) for (name, i), results in runs.items()]
    for recipe in (Recipe(_TYPICAL, *size, seed) for size in _ENUMERATED):
        result = exhaustive.run(generate(recipe), options, prune=False)
        records.append(_record("exhaustive", recipe, [result]))
    return tuple(records)


def _record(solver: str, recipe: Recipe, results: Sequence[Result]) -> Record:
    """The machine's other work can only add time, so the fastest run counts."""
    return Record(
        key="",
        solver=solver,
        kind="",
        version="",
        family=recipe.family,
        recipe=asdict(recipe),
        size=recipe.vehicles,
        subchannels=recipe.subchannels,
        outcome=Outcome.FINISHED,
        standing=results[0].status,
        build=min(result.timings.build for result in results),
        total=min(sum(result.timings) for result in results),
        counts=results[0].counts,
        time_limit=math.inf,
        memory_limit=0,
        machine=this_machine(),
    )


def costs(records: Sequence[Record], basis: Basis) -> tuple[Cost, ...]:
    return tuple(
        (name, record.family, record.size, record.subchannels, stage.measures[basis](record))
        for record, (name, stage) in product(records, STAGES.items())
        if stage.solver == record.solver and basis in stage.measures
    )


def complexities(records: Sequence[Record]) -> list[Claim]:
    return [
        _enumeration([record for record in records if record.solver == "exhaustive"]),
        Claim("complexity-assignment", *_bound(records, "assignment", 3, 0)),
        _graph_based(records),
        Claim("complexity-greedy", *_bound(records, "greedy", 2, 1)),
        Claim("complexity-random", *_bound(records, "random", 1, 0)),
    ]


def exhaustive_at_full_size(seed: int, size: tuple[int, int] = FULL_SIZE) -> Claim:
    n, k = size
    instance = generate(Recipe(_TYPICAL, n, k, seed))
    try:
        searched = pipeline.run(instance, "exhaustive", Options()).objective
    except InputError:
        verdict = ClaimVerdict.UNTESTABLE
        outcome = "refuses the size, so we draw the optimum proven by certificate"
    else:
        verdict = holds(searched == pipeline.reference(instance).objective)
        outcome = f"finds the sum {searched}"
    return Claim(
        "exhaustive-at-full-size",
        verdict,
        f"By the paper's formula that is 10^{math.log10(math.perm(k * n, n)):.1f} candidates for "
        f"one cluster, 10^{math.log10(math.factorial(n) * k**n):.1f} of them conflict-free. The "
        f"paper does not say how they were searched. Our enumeration {outcome}.",
    )


def _bound(records: Sequence[Record], stage: str, in_n: int, in_k: int) -> tuple[ClaimVerdict, str]:
    """Whether the stage is O(N^in_n · K^in_k). No time is quoted, so the words repeat."""
    n, k = (
        judge_claim(
            Hypothesis(stage, stage, "N", Relation.AT_MOST, in_n, fixed_cost=False), records
        ),
        judge_claim(
            Hypothesis(stage, stage, "K", Relation.AT_MOST, in_k, fixed_cost=False), records
        ),
    )
    evidence = f"The {stage} operation count grows as {_power(n)} and as {_power(k)}"
    if STAGES[stage].by_construction:
        evidence += (
            f", by construction, so times decide (data/times.csv): the claim is {n.verdict} in N "
            f"and {k.verdict} in K"
        )
    unclear = {ClaimVerdict.INCONCLUSIVE: ClaimVerdict.UNTESTABLE}
    return all_of(unclear.get(c.verdict, c.verdict) for c in (n, k)), evidence + "."


def _power(claim: GrowthClaim) -> str:
    return "".join(f"{e.variable}^{e.fit.exponent:z.2f}" for e in claim.by("counts") if e.fit)


def _graph_based(records: Sequence[Record]) -> Claim:
    """The bound holds for both stages together if it holds for each."""
    verdict, evidence = _bound(records, "reduction", 3, 0)
    if verdict is ClaimVerdict.REFUTED:
        verdict = all_of([ClaimVerdict.CORRECTED, _bound(records, "reduction", 2, 1)[0]])
    (typical,) = (r.counts for r in records if (r.solver, r.family) == ("hungarian", _TYPICAL))
    return Claim(
        "complexity-graph-based",
        all_of([verdict, _bound(records, "assignment", 3, 0)[0]]),
        f"{evidence} On rates of the paper's size the reduction reads {typical['reduction']:,} "
        f"weights and the assignment {typical['assignment']:,}.",
    )


def _enumeration(records: Sequence[Record]) -> Claim:
    sizes = [(r.size, r.subchannels, r.counts["allocations"]) for r in records]
    exact = sum(reached == math.factorial(n) * k**n for n, k, reached in sizes)
    within = sum(reached <= math.perm(k * n, n) for n, k, reached in sizes)
    return Claim(
        "complexity-exhaustive",
        holds(exact == within == len(sizes)),
        f"Without pruning it reaches exactly N!·K^N allocations at {exact} of {len(sizes)} sizes, "
        f"and stays within the formula at {within}. The formula also counts allocations with "
        "conflicts, so for K > 1 it is an upper bound.",
    )
