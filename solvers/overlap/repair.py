"""From prices to a conflict-free allocation on overlapping clusters."""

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
        meets = (overlap.member.T @ overlap.member).tocsr()
        meets.sort_indices()
        self._starts, self._meets = meets.indptr.tolist(), meets.indices.tolist()

    def order(self, first: int) -> list[int]:
        """The clusters outwards from ``first``: in a chain, each then meets one earlier one."""
        reached: dict[int, None] = {}
        for root in (first, *range(len(self._overlap.clusters))):
            queue = [root]
            for g in queue:
                if g not in reached:
                    reached[g] = None
                    queue += self._meets[self._starts[g] : self._starts[g + 1]]
        return list(reached)

    def build(self, prices: Floats, order: list[int]) -> Ints | int:
        """Each vehicle's subframe, or the cluster that could not be matched."""
        clusters, profits = self._overlap.clusters, self._overlap.profits(prices)
        subframe = np.full(len(profits), UNALLOCATED)
        for g in order:
            waiting = clusters[g][subframe[clusters[g]] == UNALLOCATED]
            if len(waiting) and not self._place(waiting, profits[waiting] + prices[g], subframe):
                return g
        return subframe

    def improve(self, subframe: Ints) -> Ints:
        """Match each cluster anew while all other vehicles stay. The sum cannot fall."""
        for vehicles in self._overlap.clusters:
            if perf_counter() > self._deadline:
                break
            before, subframe[vehicles] = subframe[vehicles], UNALLOCATED
            if not self._place(vehicles, self._overlap.gains[vehicles], subframe):
                subframe[vehicles] = before
        return subframe

    def _place(self, vehicles: Ints, gains: Floats, subframe: Ints) -> bool:
        self._overlap.conflicts.close_taken(subframe, vehicles, gains, gains.shape[1])
        matched = match(gains, AUTO, self._deadline)
        if matched.status == SOLVED:
            subframe[vehicles] = matched.column
        return matched.status == SOLVED
