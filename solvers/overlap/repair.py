"""From prices to a conflict-free allocation on overlapping clusters."""

from collections import defaultdict
from time import perf_counter

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.assignment.matching import match
from v2vmatch.solvers.kernels.codes import AUTO, SOLVED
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
        clusters, profits = self._overlap.clusters, self._overlap.profits(prices)
        subframe, done = np.full(len(profits), UNALLOCATED), set()
        for g in order:
            vehicles = clusters[g]
            waiting = vehicles[subframe[vehicles] == UNALLOCATED]
            if len(waiting) and not self._place(waiting, profits[waiting] + prices[g], subframe):
                return g
            done.add(g)
            for h, rows in self._meets[g].items():
                if h not in done:
                    profits[clusters[h][:, None], subframe[vehicles[rows]]] = -np.inf
        return subframe

    def improve(self, subframe: Ints) -> Ints:
        """Match each cluster anew while all other vehicles stay. The sum cannot fall."""
        clusters = self._overlap.clusters
        for g, vehicles in enumerate(clusters):
            if perf_counter() > self._deadline:
                break
            gains, before = self._overlap.gains[vehicles], subframe[vehicles]
            subframe[vehicles] = UNALLOCATED
            for h, rows in self._meets[g].items():
                taken = subframe[clusters[h]]
                gains[np.array(rows)[:, None], taken[taken != UNALLOCATED]] = -np.inf
            if not self._place(vehicles, gains, subframe):
                subframe[vehicles] = before
        return subframe

    def _place(self, vehicles: Ints, gains: Floats, subframe: Ints) -> bool:
        matched = match(gains, AUTO, self._deadline)
        if matched.status == SOLVED:
            subframe[vehicles] = matched.column
        return matched.status == SOLVED
