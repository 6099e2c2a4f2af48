"""The same steps in NumPy: for one small instance, and for wherever Numba cannot compile."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.check.integers import rounded_sum
from v2vmatch.formulations.models import reduced
from v2vmatch.solvers.kernels.codes import (
    BLOCKED,
    HUGE,
    INFEASIBLE,
    SOLVED,
    STOPPED,
    UNPROVEN,
    UNUSUAL,
)

NAME = "numpy"
_FREE = -1


def ordinary(gains: Floats) -> bool:
    return bool(((np.abs(gains) < HUGE) | (gains == -np.inf)).all())


def reduce(weights: Floats, vehicles: Ints, sign: float, gains: Floats) -> bool:
    gains[:] = sign * reduced.reduce(weights[vehicles], "max" if sign > 0 else "min")
    return ordinary(gains)


def assign(gains: Floats, method: int, price: Floats, column: Ints, stop: Ints) -> tuple[int, int]:
    """The plain Hungarian method from prices of 0, whatever the ``method``."""
    if not ordinary(gains):
        return UNUSUAL, 0
    owner, scans = np.full(len(price), _FREE), 0
    price[:], column[:] = 0, _FREE
    for root in range(len(column)):
        if stop[0]:
            return STOPPED, scans * len(price)
        scans += abs(rows := _augment(gains, price, column, owner, root))
        if rows < 0:
            return INFEASIBLE, scans * len(price)
    return SOLVED, scans * len(price)


def _augment(gains: Floats, price: Floats, column: Ints, owner: Ints, root: int) -> int:
    """Match ``root`` by a shortest path. The rows scanned, negated if there is no path."""
    distance, via = price - gains[root], np.full(len(price), root)
    open_price, taken = price.copy(), owner != _FREE
    settled: dict[int, float] = {}
    while (nearest := distance.min()) < np.inf:
        j = int(np.where(distance == nearest, taken, 2).argmin())  # among equals, a free one
        if (row := owner[j]) == _FREE:
            break
        settled[j], distance[j], open_price[j] = nearest, np.inf, np.inf
        onward = open_price - gains[row] + (nearest - (price[j] - gains[row, j]))
        via[onward < distance] = row
        np.minimum(distance, onward, out=distance)
    else:
        column[[root, *owner[list(settled)]]] = BLOCKED
        return -1 - len(settled)
    price[list(settled)] += np.maximum(nearest - np.array([*settled.values()]), 0)
    while j != _FREE:
        row = via[j]
        owner[j], column[row], j = row, j, column[row]
    return 1 + len(settled)


def recover(
    weights: Floats, sign: float, subframe: Ints, prices: Floats, subchannel: Ints
) -> tuple[float, float]:
    own = sign * weights[np.arange(len(subframe)), subframe]
    subchannel[:], best = own.argmax(axis=1), own.max(axis=1)
    size = (np.abs(best) * 2.0**-52).sum() + (prices * 2.0**-52).sum()
    return rounded_sum(sign * best), len(subframe) * float(size)


def exactly_tight(gains: Floats, price: Floats, column: Ints) -> bool:
    """Always no: the exact finish then finds out by itself."""
    return False


def prove(*_: object) -> int:
    """Never: the exact finish and the checker then do it."""
    return UNPROVEN
