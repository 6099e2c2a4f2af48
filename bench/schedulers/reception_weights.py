"""Problem (3) for one cluster, where a weight is what an edge adds to the expected receptions."""

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.limits import MAX_EDGES
from v2vmatch.instances.roads.radio import from_db
from v2vmatch.instances.roads.reception import by_subframe
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.solvers.kernels import receptions, subchannels
from v2vmatch.solvers.kernels.receptions import LANES, Links, Others

_HOPELESS = 50.0  # a link this far below the threshold is decoded once in e^50 times


class ReceptionWeights:
    """The weights in one period, from the distances and mean powers that the scheduler knows.

    ``levels`` are the sending powers on offer, as factors of the radio's own.
    """

    def __init__(self, distance: Floats, power: Floats, scenario: Scenario, levels: Floats) -> None:
        self._subframes, self.subchannels = scenario.subframes, scenario.subchannels
        snr, threshold = power / scenario.radio.noise, from_db(scenario.threshold_db)
        useful = (distance <= scenario.reach) & (snr > threshold / _HOPELESS / levels.max())
        sender, near = np.nonzero(useful)
        need = threshold / snr[useful]
        self._undisturbed = np.column_stack(
            [np.bincount(sender, np.exp(-need / gain), len(snr)) for gain in levels]
        )
        leakage = scenario.radio.leakage(scenario.subchannels)
        negated, index = np.unique(-leakage, return_inverse=True)
        self._links = Links(
            snr.astype(np.float32),
            np.searchsorted(sender, np.arange(len(snr) + 1)),
            near.copy(),
            np.float32(threshold),
            -negated.astype(np.float32),
            index.reshape(leakage.shape),
            levels.astype(np.float32),
        )

    def of(self, cluster: Ints, allocation: Allocation, level: Ints) -> Floats:
        """``weights[vehicle, subframe, level·K + subchannel]``, while all other vehicles stay."""
        links, others = self._links, self._others(cluster, allocation, level)
        size, levels = len(cluster), len(links.levels)
        resources = self._subframes * self.subchannels
        if size * resources * levels > MAX_EDGES:
            raise InputError(
                f"power levels: they give a cluster more than {MAX_EDGES:,} edges. Offer fewer."
            )
        own = np.zeros((size, levels, _padded(resources)), np.float32)
        receptions.own_losses(links, others, own)
        from_cluster = np.zeros((len(links.snr), _padded(size)), np.float32)
        from_cluster[:, :size] = links.snr[cluster].T
        harm = np.zeros((self._subframes, levels, self.subchannels, _padded(size)), np.float32)
        receptions.harm(links, others, from_cluster, from_cluster.max(axis=1), harm)
        by_edge = own[:, :, :resources].reshape(size, levels, self.subchannels, self._subframes)
        lost = by_edge.transpose(0, 3, 1, 2) + harm[..., :size].transpose(3, 0, 1, 2)
        weights: Floats = self._undisturbed[cluster][:, None, :, None] - lost
        return weights.reshape(size, self._subframes, -1)

    def with_better_subchannels(
        self, allocation: Allocation, level: Ints, least_gain: float
    ) -> Allocation:
        """The same subframes, with new subchannels in each where that gains ``least_gain``."""
        everyone = self._others(np.zeros(0, np.int64), allocation, level)
        subchannels.improve(self._links, everyone, least_gain)
        subchannel, used = allocation.subchannel.copy(), everyone.sender >= 0
        subchannel[everyone.sender[used]] = everyone.subchannel[used]
        return Allocation(allocation.subframe, subchannel)

    def _others(self, cluster: Ints, allocation: Allocation, level: Ints) -> Others:
        place = np.full(len(level), -1)
        place[cluster] = np.arange(len(cluster))
        sender = by_subframe(np.where(place < 0, allocation.subframe, UNALLOCATED), self._subframes)
        gain = self._links.levels[level[sender]] * (sender >= 0)
        return Others(sender, allocation.subchannel[sender], gain, place)


def _padded(length: int) -> int:
    return length + -length % LANES
