"""Who decodes whom, under the interference that an allocation really causes."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.instances.rates import rate
from v2vmatch.instances.roads import radio
from v2vmatch.instances.roads.channel import Channel


class ReceptionResult(IntEnum):
    """In the order of the fields of ``ReceptionCounts``."""

    RECEIVED = 0
    HALF_DUPLEX = 1
    INTERFERENCE = 2
    RANGE = 3


@dataclass(frozen=True, eq=False)
class Reception:
    """What became of each sender's (row) message at each receiver, and its listener's rate."""

    result: NDArray[np.int8]
    rate: Floats


def transmit(channel: Channel, allocation: Allocation) -> Reception:
    """Send one message from every vehicle."""
    power = channel.faded.copy()
    # The link to the listener fades as the weights foresaw.
    power[np.arange(len(power)), channel.listener] = allocation.pick(channel.signal)
    scenario = channel.scenario
    return receive(power, allocation, channel.listener, scenario.subchannels, scenario.threshold_db)


def receive(
    power: Floats,
    allocation: Allocation,
    listener: NDArray[np.int64],
    subchannels: int,
    threshold_db: float,
) -> Reception:
    """Judge every link, given the mW that arrive from each sender (row) at each receiver.

    A loss goes to the first cause that is enough alone: the receiver is sending, the signal is
    too weak even without interference, or else interference.
    """
    together = allocation.subframe[:, None] == allocation.subframe
    np.fill_diagonal(together, False)
    sender, other = np.nonzero(together)
    share = radio.leakage(subchannels)[allocation.subchannel[sender], allocation.subchannel[other]]
    coupling = sparse.csr_array((share, (sender, other)), shape=power.shape)
    interference = np.asarray(coupling @ power)
    sinr, threshold = power / (radio.NOISE + interference), 10 ** (threshold_db / 10)
    result = np.full(power.shape, ReceptionResult.RECEIVED, dtype=np.int8)
    result[sinr < threshold] = ReceptionResult.INTERFERENCE
    result[power < threshold * radio.NOISE] = ReceptionResult.RANGE
    result[together] = ReceptionResult.HALF_DUPLEX
    link = np.arange(len(power)), listener
    return Reception(result, np.where(together[link], 0.0, rate(sinr[link])))
