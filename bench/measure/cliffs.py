"""Weights and warm starts that could mislead ``auto``, each beside the time that it should take."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from v2vmatch.bench.measure.timing import Call, Solve, medians, print_table
from v2vmatch.formulations.arrays import Bools, Floats
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe

_FAMILIES = ("independent", "effects", "machol-wien", "ties", "sparse", "uniform", "line")
_SEED = 1000
Pair = tuple[float, float]  # a time, and the one that it is held against


def _sizes(rng: np.random.Generator, sigma: float, n: int, m: int) -> tuple[Floats, Floats]:
    return rng.lognormal(0, sigma, (n, 1)), rng.lognormal(0, sigma, m)


def kinds(n: int, m: int, seed: int) -> dict[str, Floats]:
    """Gains whose prices have nothing in common."""
    instances = {name: generate(Recipe(name, n, 1, seed, m)) for name in _FAMILIES}
    return {name: each.gains()[:, :, 0].copy() for name, each in instances.items()} | {
        "products": np.multiply(*_sizes(np.random.default_rng(seed), 8, n, m)),
        "min(i, j)": np.minimum.outer(np.arange(float(n)), np.arange(m)),
    }


def patterns(n: int) -> dict[str, Bools]:
    """Allowed edges that leave few allocations."""
    i, j = np.indices((n, n))
    return {"a triangle": j <= i, "steps of ten": j // 10 <= i // 10, "a band": abs(i - j) < 4}


def _times(call: Call, against: Call) -> Pair:
    own, other = medians({"own": call, "other": against}, 0.03).values()
    return own, other


def _row(case: str, reference: str, times: Pair) -> list[str]:
    own, other = times
    return [case, duration(own), f"{duration(other)} ({reference})", f"{own / other:.1f}×"]


def _named_and_worst(
    topic: str, reference: str, pairs: dict[str, Pair], case: str
) -> Iterator[list[str]]:
    worst = max(pairs, key=lambda name: pairs[name][0] / pairs[name][1])
    yield _row(f"{topic}: {case}", reference, pairs[case])
    yield _row(f"The worst of {len(pairs)}: {worst}", reference, pairs[worst])


def rows(solve: Solve, n: int) -> Iterator[list[str]]:
    rng = np.random.default_rng(_SEED)
    for name, combine, sigma in (
        ("products", np.multiply, 8),
        ("products", np.multiply, 30),
        ("sums", np.add, 8),
    ):
        weights = combine(*_sizes(rng, sigma, n, n))
        scipy = partial(linear_sum_assignment, weights, maximize=True)
        times = _times(partial(solve, weights, exact=True), scipy)
        yield _row(f"`exact=True` on {name}, σ = {sigma}", "SciPy", times)
    starts = {name: solve(weights) for name, weights in kinds(n, n, _SEED).items()}
    warm = {
        f"{name} after {earlier}": _times(
            partial(solve, weights, warm_start=start), partial(solve, weights)
        )
        for name, weights in kinds(n, n, _SEED + 1).items()
        for earlier, start in starts.items()
    }
    yield from _named_and_worst("Warm start", "cold", warm, "min(i, j) after products")
    weights = rng.random((n, n))
    hidden = {
        f"{name} inside {stand_in:.0e}": _times(
            *(partial(solve, np.where(allowed, weights, x)) for x in (stand_in, -np.inf))
        )
        for name, allowed in patterns(n).items()
        for stand_in in (-1e3, -1e9, -1e18)
    }
    yield from _named_and_worst("Stand-ins", "`-inf`", hidden, "a triangle inside -1e+09")


def main(solve: Solve) -> None:
    print_table(("N = 1000, K = 1", "Time", "Reference", "Multiple"), rows(solve, 1000))
