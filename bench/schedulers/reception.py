"""The scheduler ``reception``: cluster after cluster takes the most expected receptions.

With the other clusters fixed, a cluster's best allocation is problem (3). docs/schedulers.md
proves that, and that no step can lower the expected receptions. After each round, the senders of
each subframe may change subchannels together.
"""

from collections import deque
from dataclasses import replace
from time import perf_counter

import numpy as np

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.bench.schedulers.reception_weights import ReceptionWeights
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.sensing import repaired
from v2vmatch.instances.roads.snapshot import Snapshot
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status

_OLD_MS = 1000
# The messages that a move must gain. Less than this may be the rounding of the weights.
_WORTH_A_MOVE = 1e-5


class ReceptionScheduler:
    """It remembers each vehicle's power level, and the positions of the last second."""

    def __init__(self, kind: Kind, tuning: Tuning) -> None:
        self._kind, self._tuning = kind, tuning
        self._level = np.zeros(1, np.int64)
        self._snapshots: deque[Snapshot] = deque()

    def allocate(self, channel: Channel, last: Allocation) -> Proposal:
        # Like every scheduler's, the clusters and the channel are given, and not timed.
        scenario, member, power = channel.scenario, channel.member, channel.power
        started, distance = perf_counter(), channel.distance
        if self._kind is Kind.RECEPTION_OLD_POSITIONS:
            distance = self._old_positions(channel).distances()
        if self._kind is not Kind.RECEPTION:
            power = scenario.mean_power(distance)
        dbm = np.sort(self._tuning.power_levels or [scenario.radio.power_dbm])[::-1]
        weights = ReceptionWeights(distance, power, scenario, scenario.radio.gain(dbm))
        allocation = repaired(channel, last)
        level = np.where(channel.earlier >= 0, self._level[channel.earlier], 0)
        for _ in range(self._tuning.rounds):
            before = allocation, level.tolist()
            for g in range(len(member)):
                allocation, level = step(weights, member, g, allocation, level)
            allocation = weights.with_better_subchannels(allocation, level, _WORTH_A_MOVE)
            if before == (allocation, level.tolist()):
                break
        self._level = level
        return Proposal(
            Result(Status.FEASIBLE, allocation), perf_counter() - started, None, dbm[level]
        )

    def _old_positions(self, channel: Channel) -> Snapshot:
        """Each vehicle where it was a second ago, or where it has appeared since."""
        now, period_ms = channel.snapshot, channel.scenario.period_ms
        self._snapshots.append(now)
        while (now.period - self._snapshots[0].period) * period_ms > _OLD_MS:
            self._snapshots.popleft()
        oldest: dict[str, Floats] = {}
        for snapshot in reversed(self._snapshots):
            oldest.update(zip(snapshot.ids, snapshot.xy, strict=True))
        return replace(now, xy=np.array([oldest[name] for name in now.ids]))


def step(
    weights: ReceptionWeights, member: Bools, g: int, allocation: Allocation, level: Ints
) -> tuple[Allocation, Ints]:
    """The best resources and power levels for cluster g, from a conflict-free allocation."""
    cluster, subchannels = np.flatnonzero(member[g]), weights.subchannels
    gains = weights.of(cluster, allocation, level)
    present = level[cluster] * subchannels + allocation.subchannel[cluster]
    gains[np.arange(len(cluster)), allocation.subframe[cluster], present] += _WORTH_A_MOVE
    for other in member[member[:, cluster].any(axis=1)]:
        # A shared vehicle must keep out of the subframes that stay taken in its other clusters.
        gains[np.ix_(other[cluster], allocation.subframe[other & ~member[g]])] = -np.inf
    best = pipeline.run(Instance(gains), "auto", Options(threads=1)).allocation
    assert best is not None, "the present allocation is one"
    subframe, subchannel, level = (
        allocation.subframe.copy(),
        allocation.subchannel.copy(),
        level.copy(),
    )
    subframe[cluster] = best.subframe
    level[cluster], subchannel[cluster] = np.divmod(best.subchannel, subchannels)
    return Allocation(subframe, subchannel), level
