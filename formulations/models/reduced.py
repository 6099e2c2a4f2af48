"""The reduced form (6): vehicles against macro-vertices."""

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance

HEADROOM = 2.0**65  # weights near float64's limit are divided by this before they are summed
_BLOCK = 2**15  # weights at a time: K passes over them then stay in the cache


def reduce(weights: Floats, sense: str) -> Floats:
    """``d[i, a]``: the best weight of vehicle ``i`` in subframe ``a``."""
    vehicles, subframes, subchannels = weights.shape
    if subchannels == 1:
        return weights[:, :, 0]
    if subchannels > 32:
        return np.asarray(weights.max(axis=2) if sense == "max" else weights.min(axis=2))
    # A pass for each subchannel is several times faster than NumPy's maximum over a short axis.
    better = np.maximum if sense == "max" else np.minimum
    flat, best = weights.reshape(-1, subchannels), np.empty(vehicles * subframes)
    step = _BLOCK // subchannels
    for start in range(0, len(best), step):
        block, out = flat[start : start + step], best[start : start + step]
        better(block[:, 0], block[:, 1], out=out)
        for k in range(2, subchannels):
            better(out, block[:, k], out=out)
    return best.reshape(vehicles, subframes)


def recover(instance: Instance, subframe: Ints) -> Allocation:
    """Each vehicle's best subchannel in its subframe: from y of (6) back to x of (3)."""
    own = instance.weights[np.arange(len(subframe)), subframe]
    best = (instance.sign * own).argmax(axis=1)
    return Allocation(subframe, np.where(subframe == UNALLOCATED, UNALLOCATED, best))
