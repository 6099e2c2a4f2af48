"""From prices to a conflict-free allocation on overlapping clusters."""

from collections import defaultdict
from time import perf_counter

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.assignment.matching import match
from v2vmatch.solvers.kernels.assignment import AUTO, SOLVED
from v2vmatch.solvers.overlap.problem import Overlap


class Repair:
    """Matches one cluster at a time, around the vehicles that already have a subframe."""

    def __init__(self, overlap: Overlap, deadline: float) -> None:
        self._overlap, self._deadline = overlap, deadline
        starts, flat = overlap.member.indptr.tolist(), overlap.member.indices.tolist()
        # For each cluster, the other clusters that it meets, and where their vehicles are in it.
        self._meets: list[dict[int, list[int]]] = []
        for g, vehicles in enumerate(overlap.clusters):
            meets = defaultdict(list)
            for row, i in enumerate(vehicles.tolist()):
                for h in flat[starts[i] : starts[i + 1]]:
                    meets[h].append(row)
            del meets[g]
            self._meets.append(meets)

    def order(self, first: int) -> list[int]:
        """The clusters outwards from ``first``: in a chain, each then meets one earlier one."""
        reached: dict[int, None] = {}
        for root in (first, *range(len(self._meets))):
            queue = [root]
            for g in queue:
                if g not in reached:
                    reached[g] = None
                    queue += self._meets[g]
        return list(reached)

    def build(self, prices: Floats, order: list[int]) -> Ints | int:
        """Each vehicle's subframe, or the cluster that could not be matched."""
        subframe = np.full(len(self._overlap.gains), UNALLOCATED)
        for g in order:
            if not self._place(g, subframe, prices):
                return g
        return subframe

    def improve(self, subframe: Ints) -> Ints:
        """Match each cluster anew while all other vehicles stay. The sum cannot fall."""
        for g, vehicles in enumerate(self._overlap.clusters):
            if perf_counter() > self._deadline:
                break
            before, subframe[vehicles] = subframe[vehicles], UNALLOCATED
            if not self._place(g, subframe, None):
                subframe[vehicles] = before
        return subframe

    def _place(self, g: int, subframe: Ints, prices: Floats | None) -> bool:
        clusters = self._overlap.clusters
        vehicles = clusters[g]
        gains = self._overlap.gains[vehicles]
        for h, rows in self._meets[g].items():
            toll = np.zeros(gains.shape[1]) if prices is None else prices[h].copy()
            taken = subframe[clusters[h]]
            toll[taken[taken != UNALLOCATED]] = np.inf
            gains[rows] -= toll
        waiting = subframe[vehicles] == UNALLOCATED
        if not waiting.any():
            return True
        free = np.ones(gains.shape[1], dtype=bool)
        free[subframe[vehicles[~waiting]]] = False
        columns = np.flatnonzero(free)
        matched = match(gains[waiting].take(columns, axis=1), AUTO, self._deadline)
        if matched.status == SOLVED:
            subframe[vehicles[waiting]] = columns[matched.column]
        return matched.status == SOLVED
