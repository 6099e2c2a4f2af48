"""The bound that prices give, as an exact rational.

    bound = Σ_i max over (a, k) of (gain[i, a, k] − toll[i, a]) + Σ prices

A vehicle's toll is the sum of its clusters' prices. Floats only discard edges that cannot be
a vehicle's best; integers decide among the rest.
"""

import functools
import math
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints, Whole
from v2vmatch.formulations.check.integers import as_integers, difference, with_room
from v2vmatch.formulations.instance import Instance, memberships

_BLOCK = 2**18  # edges at a time, so that the work stays in the cache
_FEW_SUBCHANNELS = 32  # up to which NumPy compares whole planes faster than it reduces short rows


class Tolls:
    """Vehicle ``i`` pays ``whole[kind[i], a] / denominator`` for subframe ``a``.

    Vehicles of one kind belong to the same clusters. ``total`` is the sum of all prices.
    """

    def __init__(self, instance: Instance, prices: Whole, denominator: int) -> None:
        self.total = Fraction(sum(prices.ravel().tolist()), denominator)
        self.denominator, rows = denominator, with_room(prices, len(prices))
        kinds: dict[tuple[int, ...], int] = {}
        own = [kinds.setdefault(tuple(of), len(kinds)) for of in memberships(instance)]
        self.kind: Ints = np.array(own, dtype=np.int64)
        starts = np.cumsum([0, *map(len, kinds)])[:-1]
        self.whole: Whole = np.add.reduceat(rows[[g for of in kinds for g in of]], starts)

    def rounded(self) -> Floats:
        top = self.denominator << 1023
        rough = [t / self.denominator if t < top else math.inf for t in self.whole.ravel().tolist()]
        return np.reshape(rough, self.whole.shape)


def best_profits(
    instance: Instance, vehicles: Ints, tolls: Tolls, penalty: Fraction | None
) -> Fraction:
    """The sum of each vehicle's best gain less toll.

    With a ``penalty``, a vehicle may stay out and pay that instead. Without one, every vehicle
    must have an allowed edge.
    """
    width, total = instance.subframes * instance.subchannels, Fraction(0)
    rough, step = tolls.rounded(), max(1, _BLOCK // (width or 1))
    for start in range(0, len(vehicles), step):
        block = vehicles[start : start + step]
        gains, kind = subframe_gains(instance, block), tolls.kind[block]
        row, subframe = _contenders(gains, rough[kind[:1] if (kind == kind[0]).all() else kind])
        paid = tolls.whole[kind[row], subframe], tolls.denominator
        profits, denominator = difference(as_integers(gains[row, subframe]), paid)
        best = np.maximum.reduceat(profits, np.flatnonzero(np.diff(row, prepend=-1))).tolist()
        if penalty is not None:
            least = math.floor(-penalty * denominator)
            best = [profit for profit in best if profit > least]
            total -= penalty * (len(block) - len(best))
        total += Fraction(sum(best), denominator)
    return total


def subframe_gains(instance: Instance, vehicles: Ints) -> Floats:
    """The best gain in each subframe. Its subchannels share a toll, and a maximum never rounds.

    The solvers have a reduction of their own. The checker does not call it, so that a fault
    there cannot prove itself.
    """
    first, count = vehicles[0], len(vehicles)
    in_a_row = (vehicles == np.arange(first, first + count)).all()
    weights = instance.weights[slice(first, first + count) if in_a_row else vehicles]
    better = np.fmax if instance.sign > 0 else np.fmin
    if instance.subchannels > _FEW_SUBCHANNELS:
        best: Floats = better.reduce(weights, axis=2)
    else:
        best = functools.reduce(better, weights.transpose(2, 0, 1))
    return instance.sign * best


def _contenders(gains: Floats, tolls: Floats) -> tuple[Ints, Ints]:
    """The row and column of each allowed edge that may be the best of its row."""
    with np.errstate(all="ignore"):
        # With tolls a little too low, no profit is below the exact one as a float, and the highest
        # is too high by less than 2^-48 (|best| + its toll). An overflow discards nothing.
        profit = gains - tolls * (1 - 2.0**-50)
        top = profit.argmax(axis=1)[:, None]
        best, toll = (np.take_along_axis(values, top, axis=1) for values in (profit, tolls))
        cut = best - (2.0**-48 * (np.abs(best) + toll) + 1e-320)
        finite = np.isfinite(cut).all() and np.isfinite(tolls).all()
        kept = profit >= cut if finite else np.isfinite(gains)
    return np.divmod(np.flatnonzero(kept), gains.shape[1])
