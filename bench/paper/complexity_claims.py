"""The paper's complexity claims, judged on operation counts, which no machine's load disturbs."""

import math
from collections.abc import Sequence

from v2vmatch.bench.analysis.growth import fit_power_law, judge_exponent
from v2vmatch.bench.analysis.records import ClaimVerdict, Relation
from v2vmatch.bench.paper.family_samples import FULL_SIZE
from v2vmatch.bench.paper.records import Claim, Count
from v2vmatch.bench.paper.rulings import all_of, correctable, holds
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import exhaustive
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import dispatch

_HARD, _TYPICAL = "machol-wien", "independent"
_HELD_N, _HELD_K = 16, 3
_N_SWEEP = [(n, _HELD_K) for n in (48, 64, 96, 128, 192, 256)]
_K_SWEEP = [(_HELD_N, k) for k in (32, 64, 128, 256, 512)]
_ENUMERATED = ((2, 7), (3, 3), (4, 3), (5, 2), (6, 1))
_OUTCOMES = {
    ClaimVerdict.CONFIRMED: ClaimVerdict.CONFIRMED,
    ClaimVerdict.REFUTED: ClaimVerdict.REFUTED,
    ClaimVerdict.INCONCLUSIVE: ClaimVerdict.UNTESTABLE,
}


def count_operations(seed: int) -> tuple[Count, ...]:
    """Counts as N grows and as K grows, on the Hungarian method's worst case; and small ones."""
    counts = []
    sizes = [(_HARD, *size) for size in _N_SWEEP + _K_SWEEP] + [(_TYPICAL, *FULL_SIZE)]
    for size in sizes:
        instance = generate(Recipe(*size, seed))
        found = {
            name: dispatch.run(instance, name, Options(seed=seed)).counts
            for name in ("hungarian", "greedy", "random")
        }
        stages = {stage: found["hungarian"][stage] for stage in ("reduction", "assignment")}
        stages["graph-based"] = sum(stages.values())
        stages |= {name: sum(found[name].values()) for name in ("greedy", "random")}
        counts += [Count(stage, *size, operations) for stage, operations in stages.items()]
    for n, k in _ENUMERATED:
        result = exhaustive.run(generate(Recipe(_TYPICAL, n, k, seed)), Options(), prune=False)
        counts.append(Count("exhaustive", _TYPICAL, n, k, result.counts["allocations"]))
    return tuple(counts)


def complexities(counts: Sequence[Count]) -> list[Claim]:
    return [
        _enumeration([count for count in counts if count.stage == "exhaustive"]),
        Claim(
            "complexity-assignment",
            "Kuhn-Munkres solves the matching problem in O(N³).",
            *_growth(counts, "assignment", 3, 0),
        ),
        _graph_based(counts),
        Claim(
            "complexity-greedy",
            "Greedy takes O(|V|·|R|), which is O(K·N²).",
            *_growth(counts, "greedy", 2, 1),
        ),
        Claim("complexity-random", "Random takes O(|V|).", *_growth(counts, "random", 1, 0)),
    ]


def exhaustive_at_full_size(seed: int, size: tuple[int, int] = FULL_SIZE) -> Claim:
    n, k = size
    instance = generate(Recipe(_TYPICAL, n, k, seed))
    try:
        searched = dispatch.run(instance, "exhaustive", Options()).objective
    except InputError:
        verdict, outcome = (
            ClaimVerdict.UNTESTABLE,
            "refuses the size, so we draw the optimum proven by certificate",
        )
    else:
        verdict = holds(searched == dispatch.run(instance, "hungarian", Options()).objective)
        outcome = f"finds the sum {searched}"
    return Claim(
        "exhaustive-at-full-size",
        f"Figures 6 and 7 show the results of exhaustive search at N = {n}, K = {k}.",
        verdict,
        f"By the paper's formula that is 10^{math.log10(math.perm(k * n, n)):.1f} candidates for "
        f"one cluster, 10^{math.log10(math.factorial(n) * k**n):.1f} of them conflict-free. The "
        f"paper does not say how they were searched. Our enumeration {outcome}.",
    )


def _growth(counts: Sequence[Count], stage: str, in_n: int, in_k: int) -> tuple[ClaimVerdict, str]:
    """Whether the stage's counts are O(N^in_n · K^in_k)."""
    own = {
        (count.vehicles, count.subchannels): count.operations
        for count in counts
        if (count.stage, count.family) == (stage, _HARD)
    }
    verdicts, fits = [], []
    for axis, (name, sweep, claimed) in enumerate([("N", _N_SWEEP, in_n), ("K", _K_SWEEP, in_k)]):
        fit = fit_power_law([size[axis] for size in sweep], [own[size] for size in sweep])
        verdicts.append(_OUTCOMES[judge_exponent(fit, claimed, Relation.AT_MOST).finding])
        if fit is not None:
            interval = f" ({fit.low:z.2f} to {fit.high:z.2f})" * (fit.high - fit.low >= 0.01)
            fits.append(f"{name}^{fit.exponent:z.2f}{interval}")
    return all_of(verdicts), f"The {stage} operation count grows as {' and as '.join(fits)}."


def _graph_based(counts: Sequence[Count]) -> Claim:
    printed, total = _growth(counts, "graph-based", 3, 0)
    reading, reduction = _growth(counts, "reduction", 2, 1)
    mended = all_of([reading, _growth(counts, "assignment", 3, 0)[0]]) is ClaimVerdict.CONFIRMED
    typical = {count.stage: count.operations for count in counts if count.family == _TYPICAL}
    return correctable(
        "complexity-graph-based",
        "The graph-based algorithm takes O(max(|V|, |R|/K)³), which is O(N³) whatever K is.",
        holds(False, mended) if printed is ClaimVerdict.REFUTED else printed,
        f"{total} {reduction} On rates of the paper's size the reduction reads "
        f"{typical['reduction']:,} weights and the assignment {typical['assignment']:,}.",
        "O(K·N² + N³) with the reduction, which is O(N³) only while K = O(N).",
    )


def _enumeration(counts: Sequence[Count]) -> Claim:
    sizes = [(count.vehicles, count.subchannels, count.operations) for count in counts]
    exact = sum(reached == math.factorial(n) * k**n for n, k, reached in sizes)
    within = sum(reached <= math.perm(k * n, n) for n, k, reached in sizes)
    return Claim(
        "complexity-exhaustive",
        "Exhaustive search takes O(|R|! / (|R| − |V|)!).",
        holds(exact == within == len(sizes)),
        f"Without pruning it reaches exactly N!·K^N allocations at {exact} of {len(sizes)} sizes, "
        f"and stays within the formula at {within}. The formula also counts allocations with "
        "conflicts, so for K > 1 it is an upper bound.",
    )
