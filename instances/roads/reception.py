"""Who decodes whom, under the interference that an allocation really causes."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.instances.rates import rate
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.radio import from_db

_NOTHING = 1e-100  # mW: no message is that weak and arrives, and dividing by less may overflow


class ReceptionResult(IntEnum):
    """In the order of the fields of ``ReceptionCounts``."""

    RECEIVED = 0
    HALF_DUPLEX = 1
    INTERFERENCE = 2
    RANGE = 3


@dataclass(frozen=True, eq=False)
class Reception:
    """Each sender's (row) message at each receiver: what became of it, its mW and its SINR.

    ``rate`` is each sender's bit/s to its listener.
    """

    result: NDArray[np.int8]
    power: Floats
    sinr: Floats
    rate: Floats


def transmit(channel: Channel, allocation: Allocation, gain: Floats) -> Reception:
    """Send one message from every vehicle, with ``gain`` times the radio's power."""
    power = channel.faded.copy()
    if not channel.scenario.radio.error_curve:
        # The link to the listener fades as the weights foresaw.
        power[np.arange(len(power)), channel.listener] = allocation.pick(channel.signal)
    power *= gain[:, None]
    return receive(channel, allocation, power)


def receive(channel: Channel, allocation: Allocation, power: Floats) -> Reception:
    """Decide every link, given the mW that arrive from each sender (row) at each receiver.

    A loss goes to the first cause that is enough alone: the receiver is sending, the signal is
    too weak even without interference, or else interference.
    """
    scenario, radio = channel.scenario, channel.scenario.radio
    together = allocation.subframe[:, None] == allocation.subframe
    np.fill_diagonal(together, False)
    sender, other = np.nonzero(together)
    subchannel = allocation.subchannel
    share = radio.leakage(scenario.subchannels)[subchannel[sender], subchannel[other]]
    coupling = sparse.csr_array((share, (sender, other)), shape=power.shape)
    sinr = power / (radio.noise + np.asarray(coupling @ power))
    audible = power >= from_db(radio.sensitivity_dbm)
    if curve := radio.error_curve:
        draw = channel.draws(Draw.DECODING).random(int(audible.sum()))
        disturbed, weak = np.zeros_like(audible), np.zeros_like(audible)
        disturbed[audible] = draw < curve(sinr[audible])
        weak[audible] = draw < curve(power[audible] / radio.noise)
    else:
        threshold = from_db(scenario.threshold_db)
        disturbed, weak = sinr < threshold, power < threshold * radio.noise
    result = np.full(power.shape, ReceptionResult.RECEIVED, dtype=np.int8)
    result[disturbed] = ReceptionResult.INTERFERENCE
    result[weak | ~audible] = ReceptionResult.RANGE
    result[together] = ReceptionResult.HALF_DUPLEX
    link = np.arange(len(power)), channel.listener
    return Reception(result, power, sinr, np.where(together[link], 0.0, rate(sinr[link])))


def expected_receptions(channel: Channel, allocation: Allocation | None, gain: Floats) -> float:
    """The messages received within reach, on average over the Rayleigh fading.

    Without an allocation, nobody interferes or is sending. No allocation at these powers or lower
    ones can do better.
    """
    scenario, radio = channel.scenario, channel.scenario.radio
    power = channel.power * gain[:, None]
    sender, receiver = np.nonzero((channel.distance <= scenario.reach) & (power > _NOTHING))
    need = from_db(scenario.threshold_db) / power[sender, receiver]
    chance = np.exp(-need * radio.noise)
    if allocation is not None:
        leakage, subchannel = radio.leakage(scenario.subchannels), allocation.subchannel
        for column in by_subframe(allocation.subframe, scenario.subframes).T:
            other = column[allocation.subframe[sender]]
            share = leakage[subchannel[sender], subchannel[other]]
            share *= (other >= 0) & (other != sender)
            chance *= (other != receiver) / (1 + need * share * power[other, receiver])
    return float(chance.sum())


def by_subframe(subframe: Ints, subframes: int) -> Ints:
    """A row of senders for each subframe, filled up with −1."""
    senders = np.flatnonzero(subframe != UNALLOCATED)
    senders = senders[np.argsort(subframe[senders], kind="stable")]
    rows = subframe[senders]
    columns = np.arange(len(rows)) - np.searchsorted(rows, rows)
    table = np.full((subframes, columns.max(initial=-1) + 1), -1)
    table[rows, columns] = senders
    return table
