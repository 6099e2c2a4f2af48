"""Clusters that take turns: each maximizes its sum rate after hearing where the earlier ones went.

When all clusters allocate at once, each avoids interference that has just moved. This scheduler
tells how much of the optimum's loss is due to that, and how much to the sum rate itself.
"""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Bools, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.sensing import as_instance, sensed_rates
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status


def allocate(channel: Channel, last: Allocation) -> Proposal:
    """The proposal's weights are those that each vehicle had at its turn."""
    started = perf_counter()
    member, weights = channel.member, np.empty_like(channel.signal)
    taken = np.zeros((len(member), channel.scenario.subframes), dtype=bool)
    subframe, subchannel = np.full((2, len(weights)), UNALLOCATED)
    for group in _turns(member):
        weights[group] = np.rint(sensed_rates(channel, Allocation(subframe, subchannel), group))
        allowed = weights[group]
        allowed[member[:, group].T @ taken] = -np.inf
        served = pipeline.run(Instance(allowed), "auto", Options(threads=1)).allocation
        assert served is not None, "serving shared vehicles first always leaves enough subframes"
        subframe[group], subchannel[group] = served.subframe, served.subchannel
        clusters, place = np.nonzero(member[:, group])
        taken[clusters, served.subframe[place]] = True
    result = Result(Status.FEASIBLE, Allocation(subframe, subchannel))
    return Proposal(result, perf_counter() - started, as_instance(channel, weights))


def _turns(member: Bools) -> Iterator[Ints]:
    """Each cluster's shared vehicles that have not had a turn, then each cluster's others."""
    shared, first = member.sum(axis=0) > 1, member.argmax(axis=0)
    for wanted in (shared, ~shared):
        for g in np.unique(first[wanted]):
            yield np.flatnonzero(wanted & (first == g))
