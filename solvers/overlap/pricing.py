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


def anneal(overlap: Overlap, start: Floats) -> Iterator[Floats]:
    """Prices from ever less smoothed bounds. Every vehicle must have an allowed edge."""
    prices, (n, m) = start.copy(), overlap.gains.shape
    members = np.concatenate(overlap.clusters)
    starts = np.cumsum([0, *map(len, overlap.clusters)])
    full = np.diff(starts) == m
    share = np.zeros((n, -(-m // WIDTH) * WIDTH))
    temperature = _typical_loss(overlap.profits(prices)) / 4
    if temperature <= 1e-12 * prices.max() + 1e-300:  # no price could feel it
        return
    for _ in range(STAGES):
        profits = overlap.profits(prices)
        profits -= profits.max(axis=1, keepdims=True)
        # The floor keeps a share from becoming subnormal, which is slow.
        np.maximum(profits, -200 * temperature, out=profits)
        np.exp(profits / temperature, out=share[:, :m])
        balance(share, members, starts, prices, temperature, SWEEPS)
        prices[full] -= prices[full].min(axis=1, keepdims=True)
        # On a grid, prices keep whole weights exact, so that matching can close the gap.
        grid = math.ldexp(1.0, math.frexp(temperature)[1] - 10)
        yield np.rint(np.maximum(prices, 0) / grid) * grid
        temperature /= _COOLING


def _typical_loss(profits: Floats) -> float:
    sample = profits[:: max(1, len(profits) // 32)]
    loss = sample.max(axis=1, keepdims=True) - sample
    loss = loss[(loss > 0) & (loss < np.inf)]
    return float(np.median(loss)) if len(loss) else 0.0
