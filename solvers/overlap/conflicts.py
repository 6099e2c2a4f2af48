"""The graph that joins two vehicles if they share a cluster."""

from collections.abc import Sequence, Sized
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.assignment import code

code.compiles()  # or else the kernels below must stay Python functions

from v2vmatch.solvers.kernels.colouring import close_taken, grow_clique  # noqa: E402

_DENSE = 3  # clusters a vehicle, on average


def membership(clusters: Sequence[Sequence[int]] | Sequence[Ints]) -> sparse.csr_array:
    """Vehicles × clusters."""
    vehicles = np.fromiter(chain.from_iterable(clusters), np.int64)
    starts = np.cumsum([0, *map(len, clusters)])
    return sparse.csc_array((np.ones(len(vehicles)), vehicles, starts)).tocsr()


def dense(clusters: Sequence[Sized], vehicles: int) -> bool:
    """Whether a vehicle is in so many clusters that most of the LP's rows say little."""
    return sum(map(len, clusters)) > _DENSE * vehicles


def outermost(member: sparse.csr_array) -> Ints:
    """The clusters that lie in no other, and of equal ones the first."""
    shared = (member.T @ member).tocoo()
    size, inner, outer = shared.diagonal(), shared.row, shared.col
    inside = (shared.data == size[inner]) & ((size[outer] > size[inner]) | (outer < inner))
    return np.setdiff1d(np.arange(len(size)), inner[inside])


class Conflicts:
    """Vehicle ``i`` conflicts with ``rivals[starts[i] : starts[i + 1]]``, itself included."""

    def __init__(self, member: sparse.csr_array) -> None:
        graph = (member @ member.T).tocsr()
        graph.sort_indices()
        self.starts: Ints = graph.indptr.astype(np.int64)
        self.rivals: Ints = graph.indices.astype(np.int64)

    def of(self, vehicle: int) -> Ints:
        return self.rivals[int(self.starts[vehicle]) : int(self.starts[vehicle + 1])]

    def close_taken(self, subframe: Ints, vehicles: Ints, gains: Floats, subframes: int) -> None:
        """In each vehicle's row of ``gains``, forbid the subframes that its rivals hold."""
        close_taken(self.starts, self.rivals, subframe, vehicles, gains, subframes)

    def grown(self, clique: Ints) -> Ints:
        """A maximal clique that contains this one, found greedily."""
        added = grow_clique(self.starts, self.rivals, clique, self._work)
        return np.sort(np.concatenate([clique, self._work[2, :added]]))

    def maximal_cliques(
        self, clusters: Sequence[Ints], prices: NDArray[Any]
    ) -> tuple[list[Ints], NDArray[Any]]:
        """Fewer and larger cliques with the same conflicts, and prices that bound no worse."""
        grown = [self.grown(cluster) for cluster in clusters]
        distinct = {clique.tobytes(): clique for clique in grown}
        number = {key: c for c, key in enumerate(distinct)}
        moved = np.zeros_like(prices[: len(distinct)])
        np.add.at(moved, [number[clique.tobytes()] for clique in grown], prices)
        return list(distinct.values()), moved

    @cached_property
    def _work(self) -> Ints:
        return np.zeros((3, len(self.starts) - 1), np.int64)
