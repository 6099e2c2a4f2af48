"""Prices for overlapping clusters, by descent on a smoothed form of the certificate's bound.

With a soft maximum in the bound, each vehicle spreads over the subframes, and a price rises by
the logarithm of its subframe's load (Sinkhorn's iteration). Unlike the exact descent by
matching, this does not stall where several clusters would have to move together.
"""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.balancing_in_numpy import OVERSHOOT, STRIDE
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, step, writes
from v2vmatch.solvers.kernels.lanes import WIDTH, load, splat, store


@step
def rescale(share: Floats, i: int, factor: Floats) -> float:
    """Multiply a vehicle's shares by ``factor``, and return their new sum."""
    total, width = splat(0.0), len(factor)
    for a in range(0, width, WIDTH):
        scaled = load(share, i * width + a) * load(factor, a)
        store(share, i * width + a, scaled)
        total = total + scaled
    return float(lanes.total(total))


@step
def load_on(share: Floats, total: Floats, vehicles: Ints, demand: Floats) -> None:
    width = len(demand)
    for a in range(0, width, WIDTH):
        store(demand, a, splat(0.0))
    for i in vehicles:
        weight = splat(1 / total[i])
        for a in range(0, width, WIDTH):
            store(demand, a, load(demand, a) + load(share, i * width + a) * weight)


@step
def _reprice(price: Floats, demand: Floats, temperature: float, full: bool) -> None:
    """Move the prices, and leave in ``demand`` the factor by which each share follows."""
    for a in range(len(price)):
        move = min(max(OVERSHOOT * math.log(demand[a] + 1e-300), -STRIDE), STRIDE)
        if not full:  # a full cluster's prices may go negative: a common shift changes nothing
            move = max(move, -price[a] / temperature)
        price[a] += temperature * move
        demand[a] = math.exp(-move)
    for a in range(len(price), len(demand)):
        demand[a] = 1.0


@kernel(writes(FLOAT, 2), reads(INT), reads(INT), writes(FLOAT, 2), FLOAT, INT)
def balance(
    share: Floats, members: Ints, starts: Ints, prices: Floats, temperature: float, sweeps: int
) -> None:
    """Adjust ``prices`` cluster by cluster, ``sweeps`` times over.

    ``share[i, a]`` is exp(profit / temperature), padded with zeros to whole vectors. A share past
    the last subframe stands for being left out. Cluster ``g`` holds
    ``members[starts[g] : starts[g + 1]]``.
    """
    total, demand = np.empty(len(share)), np.empty(share.shape[1])
    for a in range(len(demand)):
        demand[a] = 1.0
    for i in range(len(share)):
        total[i] = rescale(share, i, demand)
    size = prices.shape[1]  # of a cluster that must fill all subframes
    if len(demand) > size and share[0, size] > 0:
        size = -1
    for _ in range(sweeps):
        for g in range(len(prices)):
            vehicles = members[starts[g] : starts[g + 1]]
            load_on(share, total, vehicles, demand)
            _reprice(prices[g], demand, temperature, len(vehicles) == size)
            for i in vehicles:
                total[i] = rescale(share, i, demand)
