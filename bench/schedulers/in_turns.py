"""Clusters that take turns: each maximizes its sum rate after hearing where the earlier ones went.

When all clusters allocate at once, each avoids interference that has just moved. This scheduler
tells how much of the optimum's loss is due to that, and how much to the sum rate itself.
"""

from collections.abc import Iterator

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.sensing import sensed_rates
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import dispatch


def in_turns(channel: Channel) -> tuple[Floats, Allocation]:
    """The weights that each vehicle had at its turn, and the allocation."""
    member, weights = channel.member, np.empty_like(channel.signal)
    taken = np.zeros((len(member), channel.scenario.subframes), dtype=bool)
    subframe, subchannel = np.full((2, len(weights)), UNALLOCATED)
    for group in _turns(member):
        weights[group] = np.rint(sensed_rates(channel, Allocation(subframe, subchannel), group))
        allowed = weights[group]
        allowed[member[:, group].T @ taken] = -np.inf
        served = dispatch.run(Instance(allowed), "auto", Options(threads=1)).allocation
        assert served is not None, "serving shared vehicles first always leaves enough subframes"
        subframe[group], subchannel[group] = served.subframe, served.subchannel
        clusters, place = np.nonzero(member[:, group])
        taken[clusters, served.subframe[place]] = True
    return weights, Allocation(subframe, subchannel)


def _turns(member: Bools) -> Iterator[Ints]:
    """Each cluster's shared vehicles that have not had a turn, then each cluster's others."""
    shared, first = member.sum(axis=0) > 1, member.argmax(axis=0)
    for wanted in (shared, ~shared):
        for g in np.unique(first[wanted]):
            yield np.flatnonzero(wanted & (first == g))
