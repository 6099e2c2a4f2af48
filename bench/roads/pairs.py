"""The pairs of a sender and a receiver that count in a period."""

from dataclasses import dataclass

import numpy as np

from v2vmatch.bench.roads.records import BIN_WIDTH, BINS
from v2vmatch.formulations.arrays import Bools, Ints
from v2vmatch.instances.roads.channel import Channel


@dataclass(frozen=True, eq=False)
class Pairs:
    """Ordered pairs as flat indices into a matrix of senders and receivers.

    Attributes
    ----------
    index, bin, near
        Those up to the end of the last bin, their bins, and whether they are within reach.
    aware, earlier
        Those within the awareness range, and each one's place in the period before, or −1.
    """

    vehicles: int
    index: Ints
    bin: Ints
    near: Bools
    aware: Ints
    earlier: Ints


def pairs_of(channel: Channel, awareness_range: float, before: Pairs | None) -> Pairs:
    counted = channel.distance <= BINS * BIN_WIDTH
    np.fill_diagonal(counted, False)
    index, metres = np.flatnonzero(counted), channel.distance[counted]
    bins = np.minimum((metres / BIN_WIDTH).astype(np.int64), BINS - 1)
    aware = index[metres <= awareness_range]
    earlier = np.full(len(aware), -1)
    if before is not None:
        # The last row and column stay −1, for the vehicles whose earlier index is −1.
        place = np.full((before.vehicles + 1,) * 2, -1, np.int32)
        place[np.divmod(before.aware, before.vehicles)] = np.arange(len(before.aware))
        sender, receiver = np.divmod(aware, len(counted))
        earlier[:] = place[channel.earlier[sender], channel.earlier[receiver]]
    return Pairs(len(counted), index, bins, metres <= channel.scenario.reach, aware, earlier)
