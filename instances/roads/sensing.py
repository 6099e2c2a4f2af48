"""What the scheduler knows: each vehicle's rate on each resource, under what it has sensed."""

import numpy as np
from scipy import sparse

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Labels
from v2vmatch.instances.rates import rate
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.clustering import shared_first
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.scenario import Scenario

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
    scenario = channel.scenario
    sensed = sensed_power(channel.foreign[:, vehicles], heard, scenario)
    return rate(channel.signal[vehicles] / sensed)


def sensed_power(power: Floats, heard: Allocation, scenario: Scenario) -> Floats:
    """The mW, with noise, at each receiver (column of ``power``) on each resource."""
    return scenario.radio.noise + arriving_power(power, heard, scenario.subframes, scenario)


def arriving_power(power: Floats, heard: Allocation, subframes: int, scenario: Scenario) -> Floats:
    """The same without noise, over any number of subframes."""
    subchannels = scenario.subchannels
    senders = np.flatnonzero(heard.subframe != UNALLOCATED)
    resource = heard.subframe[senders] * subchannels + heard.subchannel[senders]
    shape = subframes * subchannels, len(heard.subframe)
    uses = sparse.csr_array((np.ones(len(senders)), (resource, senders)), shape=shape)
    direct = np.asarray(uses @ power).T.reshape(-1, subframes, subchannels)
    arriving: Floats = direct @ scenario.radio.leakage(subchannels)
    return arriving


def carried_over(channel: Channel, last: Allocation) -> Allocation:
    """Last period's resources by this period's indices. Newcomers have not been heard."""
    subframe = np.where(channel.earlier >= 0, last.subframe[channel.earlier], UNALLOCATED)
    return Allocation(subframe, last.subchannel[channel.earlier])


def random_start(channel: Channel) -> Allocation:
    """A random conflict-free allocation, to be heard where there is no period before."""
    nobody = np.full(len(channel.earlier), UNALLOCATED)
    return repaired(channel, Allocation(nobody, nobody))


def repaired(channel: Channel, wanted: Allocation) -> Allocation:
    """A conflict-free allocation: each vehicle keeps its resource, or else gets a random one."""
    rng, member, grid = channel.draws(Draw.START), channel.member, channel.scenario
    taken = np.zeros((len(member), grid.subframes), dtype=bool)
    subframe, order = wanted.subframe.copy(), shared_first(member, rng)
    clusters: list[list[int]] = [[] for _ in order]
    for g, i in np.argwhere(member).tolist():
        clusters[i].append(g)

    def take(i: int, a: int) -> bool:
        if a == UNALLOCATED or any(taken[g, a] for g in clusters[i]):
            return False
        subframe[i] = a
        for g in clusters[i]:
            taken[g, a] = True
        return True

    for shared in (True, False):
        group = [i for i in order.tolist() if (len(clusters[i]) > 1) == shared]
        for i in [i for i in group if not take(i, subframe[i])]:
            free = np.flatnonzero(~taken[clusters[i]].any(axis=0))
            take(i, free[rng.integers(len(free))])
    drawn = rng.integers(grid.subchannels, size=len(subframe))
    return Allocation(subframe, np.where(subframe == wanted.subframe, wanted.subchannel, drawn))
