"""Lowering the certificate's bound on overlapping clusters."""

import math
from collections.abc import Iterator
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import Matched, match
from v2vmatch.solvers.kernels.codes import AUTO, SOLVED, WIDTH
from v2vmatch.solvers.overlap.problem import Overlap

if code.compiles():
    from v2vmatch.solvers.kernels.balancing import balance
else:
    from v2vmatch.solvers.kernels.balancing_in_numpy import balance

STAGES = 8
SWEEPS = 12
_COOLING = 2.0


def match_in_turn(overlap: Overlap, prices: Floats, deadline: float) -> tuple[int, Matched] | None:
    """Give each cluster in turn the best prices that the others' prices allow, by matching it.

    The bound never rises. Returns the first cluster that could not be matched, if any.
    """
    profits = overlap.profits(prices)
    for g, vehicles in enumerate(overlap.clusters):
        if g and perf_counter() > deadline:
            break
        own = profits[vehicles] + prices[g]
        matched = match(own, AUTO, deadline)
        if matched.status != SOLVED:
            return g, matched
        prices[g], profits[vehicles] = matched.price, own - matched.price
    return None


def anneal(overlap: Overlap, start: Floats, sweeps: int = SWEEPS) -> Iterator[Floats]:
    """Prices from ever less smoothed bounds. Every vehicle must have a choice."""
    prices = start.copy()
    temperature = typical_loss(overlap.choices(prices)) / 4
    if temperature <= 1e-12 * prices.max() + 1e-300:  # no price could feel it
        return
    for _ in range(STAGES):
        smooth(overlap, prices, temperature, sweeps)
        # On a grid, prices keep whole weights exact, so that matching can close the gap.
        yield on_grid(prices, temperature / 2**10)
        temperature /= _COOLING


def annealed(overlap: Overlap, start: Floats, deadline: float, sweeps: int = SWEEPS) -> Floats:
    """The prices of the last stage that begins in time."""
    prices, stages = start.copy(), anneal(overlap, start, sweeps)
    while perf_counter() < deadline and (cooler := next(stages, None)) is not None:
        prices = cooler
    return prices


def smooth(overlap: Overlap, prices: Floats, temperature: float, sweeps: int) -> None:
    """Move the prices towards the best for the bound that is smoothed at this temperature."""
    members = np.concatenate(overlap.clusters)
    starts = np.cumsum([0, *map(len, overlap.clusters)])
    share = shares(overlap.choices(prices), temperature)
    with np.errstate(all="ignore"):
        balance(share, members, starts, moved := prices.copy(), temperature, sweeps)
    if np.isfinite(moved).all():  # without any allocation, prices rise until shares vanish
        prices[:] = moved
    lower_full(overlap, prices)


def lower_full(overlap: Overlap, prices: Floats) -> None:
    """Where a cluster must fill all subframes, a shift makes its lowest price 0 at no cost."""
    if overlap.left_out == -np.inf:
        full = np.array([len(cluster) == overlap.subframes for cluster in overlap.clusters])
        prices[full] -= prices[full].min(axis=1, keepdims=True)
    np.maximum(prices, 0, out=prices)


def shares(profits: Floats, temperature: float) -> Floats:
    """``exp(profit / temperature)`` against each vehicle's best, padded to whole vectors."""
    n, m = profits.shape
    best = profits.max(axis=1, keepdims=True, initial=np.finfo(float).min)
    share = np.zeros((n, -(-m // WIDTH) * WIDTH))
    # The floor keeps a share from becoming subnormal, which is slow.
    exponent = np.maximum(profits - best, -200 * temperature) / temperature
    share[:, :m] = np.exp(exponent) * (profits > -np.inf)
    return share


def on_grid(prices: Floats, step: float) -> Floats:
    """Rounded to multiples of a power of two near ``step``."""
    grid = math.ldexp(1.0, math.frexp(step)[1])
    return np.asarray(np.rint(prices / grid) * grid)


def typical_loss(profits: Floats) -> float:
    """The median of what a subframe loses against its vehicle's best."""
    sample = profits[:: max(1, len(profits) // 32)]
    loss = sample.max(axis=1, keepdims=True) - sample
    loss = loss[(loss > 0) & (loss < np.inf)]
    return float(np.median(loss)) if len(loss) else 0.0
