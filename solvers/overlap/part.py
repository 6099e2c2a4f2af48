"""Some vehicles as a problem of their own, in whole numbers: what one tree is searched for."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.arrays import Bools, Ints, Whole
from v2vmatch.formulations.models.scaling import compact
from v2vmatch.formulations.tree import Branch


class Priced(NamedTuple):
    """Prices with the bound that they give, and each edge's distance from its vehicle's best."""

    prices: Whole
    bound: int
    slack: Whole


class Part:
    """Edge ``e`` gives vehicle ``vehicle[e]`` the gain ``gain[e]`` in ``subframe[e]``.

    Gains and prices count steps, and ``steps`` of them make one ``unit``. The last subframe
    stands for being left out, and has no price.

    Parameters
    ----------
    gains, allowed
        Vehicles × subframes, in multiples of ``scale``.
    clusters
        Each cluster's vehicles within this part. They are the first cliques.
    """

    def __init__(
        self, gains: Whole, allowed: Bools, scale: Fraction, clusters: Sequence[Sequence[int]]
    ) -> None:
        self.vehicles, self.subframes = len(gains), gains.shape[1] - 1
        self.vehicle, self.subframe = np.nonzero(allowed)
        self._common = common = int(np.gcd.reduce(gains[allowed], initial=0)) or 1
        self.unit = common * scale
        # So fine that rounding all prices to steps costs far less than a unit.
        rounded = len(clusters) * self.subframes + sum(map(len, clusters))
        self.steps: int = 16 << rounded.bit_length()
        self.gain = compact(gains[allowed] // common, self.steps) * self.steps
        self.cliques: list[tuple[int, ...]] = []
        self.cliques_of = np.full((self.vehicles, 0), -1)
        for cluster in clusters:
            self.add_clique(tuple(cluster))
        # Vehicles of one kind belong to the same clusters, and so conflict with the same others.
        kinds, self.kind = np.unique(self.cliques_of, axis=0, return_inverse=True)
        self.of_kind: list[list[int]] = [[] for _ in kinds]
        for i, kind in enumerate(self.kind.tolist()):
            self.of_kind[kind].append(i)
        self.in_conflict = cache(
            lambda kind: frozenset(i for c in kinds[kind] if c >= 0 for i in self.cliques[c])
        )
        self.kinds_in_conflict = cache(
            lambda kind: frozenset(self.kind[list(self.in_conflict(kind))].tolist())
        )

    def in_steps(self, prices: Whole) -> Whole:
        """From multiples of ``scale``."""
        return compact(prices.astype(object) * self.steps // self._common)

    def add_clique(self, vehicles: tuple[int, ...]) -> int:
        members = list(vehicles)
        used = (self.cliques_of[members] >= 0).sum(axis=1)
        if used.max() == self.cliques_of.shape[1]:
            self.cliques_of = np.column_stack([self.cliques_of, np.full(self.vehicles, -1)])
        self.cliques_of[members, used] = len(self.cliques)
        self.cliques.append(vehicles)
        return len(self.cliques) - 1

    def starts(self, edges: Ints) -> Ints:
        """Where each vehicle's edges begin among ``edges``. One that has none is left out."""
        vehicle, first = self.vehicle[edges], np.ones(len(edges), dtype=bool)
        np.not_equal(vehicle[1:], vehicle[:-1], out=first[1:])
        return first.nonzero()[0]

    def paid(self, edges: Ints, prices: Whole) -> Whole:
        """For each edge, the sum of its cliques' prices."""
        table = np.zeros((len(self.cliques) + 1, self.subframes + 1), dtype=prices.dtype)
        table[: len(prices), :-1] = prices
        vehicle, subframe = self.vehicle[edges], self.subframe[edges]
        return np.asarray(sum(table[c[vehicle], subframe] for c in self.cliques_of.T))

    def priced(self, edges: Ints, prices: Whole) -> Priced:
        """The exact bound over ``edges``, of which every vehicle must have one."""
        prices = compact(prices, len(self.cliques))
        profit = self.gain[edges] - self.paid(edges, prices)
        best = np.maximum.reduceat(profit, self.starts(edges))
        bound = sum(best.tolist()) + sum(prices.ravel().tolist())
        return Priced(prices, bound, best[self.vehicle[edges]] - profit)

    def cases(self, edges: Ints, branch: Branch) -> tuple[Ints, Ints]:
        """What is left in either case of a branch on vehicles of one kind."""
        role, chosen = np.zeros(self.vehicles, dtype=np.int8), list(branch.vehicles)
        role[list(self.in_conflict(self.kind[chosen[0]]))], role[chosen] = 1, 2
        role, there = role[self.vehicle[edges]], self.subframe[edges] == branch.subframe
        lost = ((role == 1) & there) | ((role == 2) & ~there & (len(chosen) == 1))
        return edges[(role != 2) | ~there], edges[~lost]
