"""Picking a region, and taking over its changes. The arguments are as in ``colouring``."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, writes


@kernel(reads(INT), reads(INT), INT, writes(INT), writes(INT))
def surroundings(starts: Ints, rivals: Ints, centre: int, place: Ints, region: Ints) -> int:
    """Fill ``region`` outwards from a vehicle, and return how many were reached.

    ``place`` is −1 for all before, and gets each one's index in the region.
    """
    region[0], place[centre], done, size = centre, 0, 0, 1
    while done < size < len(region):
        for z in range(starts[region[done]], starts[region[done] + 1]):
            if place[rivals[z]] < 0 and size < len(region):
                region[size], place[rivals[z]], size = rivals[z], size, size + 1
        done += 1
    return size


@kernel(*(reads(INT),) * 4, reads(FLOAT, 2), reads(INT), FLOAT, writes(INT))
def merge(
    starts: Ints,
    rivals: Ints,
    region: Ints,
    place: Ints,
    gains: Floats,
    choice: Ints,
    tolerance: float,
    subframe: Ints,
) -> tuple[int, float]:
    """Take over each group of changes that serves more, or as many and loses under ``tolerance``.

    Two changes are in one group if one takes the subframe that a rival gives up. ``choice`` holds
    no conflict within the region. Returns how many more are served, and the gain.
    """
    out, seen = gains.shape[1], np.zeros(len(region), np.int64)
    group, all_served, all_gain = np.empty(len(region), np.int64), 0, 0.0
    for first in range(len(region)):
        if seen[first] or choice[first] == subframe[region[first]]:
            continue
        group[0], seen[first], done, size, served, gain, fits = first, 1, 0, 1, 0, 0.0, True
        while done < size:
            i, new, done = region[group[done]], choice[group[done]], done + 1
            old = subframe[i]
            served += int(new < out) - int(old < out)
            gain += (gains[i, new] if new < out else 0.0) - (gains[i, old] if old < out else 0.0)
            for z in range(starts[i], starts[i + 1]):
                k, displaced = place[rivals[z]], new < out and subframe[rivals[z]] == new
                if k < 0:
                    fits &= not displaced
                elif not seen[k] and (displaced or (old < out and choice[k] == old)):
                    group[size], seen[k], size = k, 1, size + 1
        if fits and (served > 0 or (served == 0 and gain > -tolerance)):
            all_served, all_gain = all_served + served, all_gain + gain
            for z in range(size):
                subframe[region[group[z]]] = choice[group[z]]
    return all_served, all_gain
