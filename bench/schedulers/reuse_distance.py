"""The maximum-reuse-distance scheduler, the usual central baseline. It sees only positions."""

from time import perf_counter

import numpy as np

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Bools, Floats
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.clustering import shared_first
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.solvers.result import Result, Status


def allocate(channel: Channel, last: Allocation) -> Proposal:
    rng, grid = channel.draws(Draw.SCHEDULER), channel.scenario
    rng.integers(2**31)  # the solvers' seed comes first, so that all visit vehicles in one order
    member, started = channel.member, perf_counter()
    found = reuse_distance(channel.distance, member, grid.subframes, grid.subchannels, rng)
    return Proposal(Result(Status.FEASIBLE, found), perf_counter() - started)


def reuse_distance(
    distance: Floats, member: Bools, subframes: int, subchannels: int, rng: np.random.Generator
) -> Allocation:
    """Give each vehicle the subframe, then the subchannel, whose nearest user is farthest away.

    Vehicles come in random order, and an unused subframe or subchannel is infinitely far.
    Subframes that the vehicle's clusters hold already are left out, so there is no conflict.
    """
    vehicles = len(distance)
    taken = np.zeros((len(member), subframes), dtype=bool)
    nearest = np.full((subframes, subchannels, vehicles), np.inf)
    nearest_in_subframe = np.full((subframes, vehicles), np.inf)
    subframe, subchannel = np.empty((2, vehicles), dtype=np.int64)
    ties = rng.random((vehicles, 2))
    for i in shared_first(member, rng):
        clusters = member[:, i]
        free = np.where(taken[clusters].any(axis=0), -1.0, nearest_in_subframe[:, i])
        a = subframe[i] = _farthest(free, ties[i, 0])
        k = subchannel[i] = _farthest(nearest[a, :, i], ties[i, 1])
        taken[clusters, a] = True
        np.minimum(nearest[a, k], distance[i], out=nearest[a, k])
        np.minimum(nearest_in_subframe[a], distance[i], out=nearest_in_subframe[a])
    return Allocation(subframe, subchannel)


def _farthest(distances: Floats, tie: float) -> int:
    best = (distances == distances.max()).nonzero()[0]
    return int(best[int(tie * len(best))])
