"""What the scheduler knows: each vehicle's rate on each resource, under what it has sensed."""

import numpy as np
from scipy import sparse

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Labels
from v2vmatch.instances.rates import rate
from v2vmatch.instances.roads import radio
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.clustering import shared_first
from v2vmatch.instances.roads.draws import Draw

_ALL = slice(None)


def sensed_instance(channel: Channel, heard: Allocation, whole: bool = True) -> Instance:
    """The period's problem, after the vehicles were heard on the resources in ``heard``."""
    weights = sensed_rates(channel, heard)
    return as_instance(channel, np.rint(weights, out=weights) if whole else weights)


def as_instance(channel: Channel, weights: Floats) -> Instance:
    """The period's clusters and vehicle ids around these weights."""
    clusters = [np.flatnonzero(row) for row in channel.member]
    return Instance(weights, "max", clusters, Labels(vehicle=channel.snapshot.ids))


def sensed_rates(channel: Channel, heard: Allocation, vehicles: Ints | slice = _ALL) -> Floats:
    """The bit/s on each resource, under the mean power sensed on it from other clusters."""
    signal = channel.signal[vehicles]
    _, subframes, subchannels = signal.shape
    senders = np.flatnonzero(heard.subframe != UNALLOCATED)
    resource = heard.subframe[senders] * subchannels + heard.subchannel[senders]
    shape = subframes * subchannels, len(heard.subframe)
    uses = sparse.csr_array((np.ones(len(senders)), (resource, senders)), shape=shape)
    direct = np.asarray(uses @ channel.foreign[:, vehicles]).T.reshape(signal.shape)
    return rate(signal / (radio.NOISE + direct @ radio.leakage(subchannels)))


def carried_over(channel: Channel, last: Allocation) -> Allocation:
    """Last period's resources by this period's indices. Newcomers have not been heard."""
    subframe = np.where(channel.earlier >= 0, last.subframe[channel.earlier], UNALLOCATED)
    return Allocation(subframe, last.subchannel[channel.earlier])


def random_start(channel: Channel) -> Allocation:
    """A random conflict-free allocation, to be heard where there is no period before."""
    rng, member, grid = channel.draws(Draw.START), channel.member, channel.scenario
    taken = np.zeros((len(member), grid.subframes), dtype=bool)
    subframe = np.empty(member.shape[1], dtype=np.int64)
    for i in shared_first(member, rng):
        free = np.flatnonzero(~taken[member[:, i]].any(axis=0))
        subframe[i] = free[rng.integers(len(free))]
        taken[member[:, i], subframe[i]] = True
    return Allocation(subframe, rng.integers(grid.subchannels, size=len(subframe)))
