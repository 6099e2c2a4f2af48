"""Checking a tree. It holds if no edge is left at any leaf; docs/proofs.md says why."""

from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Ints, Whole
from v2vmatch.formulations.check.bound import Tolls, subframe_gains
from v2vmatch.formulations.check.form import too_large
from v2vmatch.formulations.check.integers import as_integers, difference, with_room
from v2vmatch.formulations.errors import InvalidCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.tree import MAX_EDGE_VISITS, Branch, Leaf, Tree, WholePrices


class TreeCheck:
    """One tree over the edges of its vehicles. Being left out is an edge in no clique.

    Edge ``e`` joins the tree's vehicle number ``vehicle[e]`` to ``subframe[e]``. Its ``gain`` is
    the best subchannel's less the tolls, in steps. The tree must have passed ``check_form``.
    """

    def __init__(
        self,
        instance: Instance,
        clusters_of: list[list[int]],
        tree: Tree,
        tolls: Tolls,
        penalty: Fraction | None = None,
    ) -> None:
        self.instance, self.tree, self._clusters_of = instance, tree, clusters_of
        self._rivals: dict[tuple[int, ...], set[int]] = {}  # by a vehicle's clusters
        self.place = {i: place for place, i in enumerate(tree.vehicles)}
        if tree.unit <= 0 or tree.steps <= 0 or tree.bound % tree.unit:
            raise InvalidCertificate("a tree's bound is no multiple of a positive unit")
        self.target = (tree.bound // tree.unit + 1) * tree.steps  # the least sum that is better
        self.vehicle, self.subframe, self.gain = self._edges(tolls, penalty)
        self._cliques = [self._checked_clique(c) for c in range(len(tree.cliques))]

    def check(self) -> None:
        edges = self.survivors(np.arange(len(self.gain)), self.tree.prices)
        if len(edges) * len(self.tree.nodes) > MAX_EDGE_VISITS:
            size = f"{len(self.tree.nodes):,} nodes times {len(edges):,} edges"
            raise too_large(f"a tree has {size}", MAX_EDGE_VISITS)
        for number, (node, left) in enumerate(self.walk(edges)):
            if isinstance(node, Leaf) and len(self.survivors(left, node.prices)):
                raise InvalidCertificate(f"the prices of node {number} allow a better sum")

    def walk(self, edges: Ints) -> Iterator[tuple[Branch | Leaf, Ints]]:
        """Each node with the edges that its case leaves."""
        waiting = [edges]
        for node in self.tree.nodes:
            yield node, (edges := waiting.pop())
            if isinstance(node, Branch):
                waiting += reversed(self.cases(edges, node))

    def cases(self, edges: Ints, branch: Branch) -> tuple[Ints, Ints]:
        """The edges left if none of the vehicles takes the subframe, and if one of them does."""
        if not 0 <= branch.subframe < self.instance.subframes:
            raise InvalidCertificate(f"a branch is on subframe {branch.subframe}, which is none")
        vehicle, there = self.vehicle[edges], self.subframe[edges] == branch.subframe
        chosen, rivals = np.zeros((2, len(self.place)), dtype=bool)
        chosen[self._places(branch.vehicles)] = True
        in_conflict = self._in_conflict_with_all(branch.vehicles).difference(branch.vehicles)
        rivals[[self.place[i] for i in in_conflict if i in self.place]] = True
        lost = rivals[vehicle] & there
        if len(branch.vehicles) == 1:
            lost |= chosen[vehicle] & ~there
        return edges[~(chosen[vehicle] & there)], edges[~lost]

    def survivors(self, edges: Ints, prices: WholePrices) -> Ints:
        """The edges that an allocation beyond the bound could use, for all these prices say."""
        vehicle, paid = self.vehicle[edges], self._paid(prices)
        starts = np.flatnonzero(np.diff(vehicle, prepend=-1))
        if len(starts) < len(self.place):
            return edges[:0]  # some vehicle has no edge
        profit = self.gain[edges] - paid[vehicle, self.subframe[edges]]
        best = np.maximum.reduceat(profit, starts)
        margin = sum(best.tolist()) + sum(map(sum, prices)) - self.target
        return np.compress(best[vehicle] - profit <= margin, edges)

    def _paid(self, prices: WholePrices) -> Whole:
        """The sum of each vehicle's cliques' prices in each subframe, and 0 for being left out."""
        subframes = self.instance.subframes
        if len(prices) > len(self._cliques) or any(len(row) != subframes for row in prices):
            raise InvalidCertificate("a tree's prices do not fit its cliques and the subframes")
        table = with_room(np.array(prices, dtype=object), len(prices))
        if (table < 0).any():
            raise InvalidCertificate("a tree has a price that is negative")
        paid = np.zeros((len(self.place), subframes + 1), dtype=table.dtype)
        for clique, row in zip(self._cliques, table, strict=False):
            paid[clique, :-1] += row
        return paid

    def _edges(self, tolls: Tolls, penalty: Fraction | None) -> tuple[Ints, Ints, Whole]:
        vehicles, unit = np.array(self.tree.vehicles, dtype=np.int64), self.tree.unit
        gains = subframe_gains(self.instance, vehicles)
        vehicle, subframe = np.nonzero(np.isfinite(gains))
        paid = tolls.whole[tolls.kind[vehicles[vehicle]], subframe], tolls.denominator
        whole, denominator = difference(as_integers(gains[vehicle, subframe]), paid)
        over, under = (unit * denominator).as_integer_ratio()
        whole = whole if over < 2**60 else whole.astype(object)
        if (whole % over).any() or (penalty or 0) % unit:
            raise InvalidCertificate("a gain is no multiple of the unit")
        gain = with_room(whole // over, under * self.tree.steps) * (under * self.tree.steps)
        if penalty is not None:
            ends = np.searchsorted(vehicle, everyone := np.arange(len(vehicles)), side="right")
            vehicle = np.insert(vehicle, ends, everyone)
            subframe = np.insert(subframe, ends, self.instance.subframes)
            gain = with_room(
                np.insert(gain.astype(object), ends, -penalty // unit * self.tree.steps)
            )
        return vehicle, subframe, gain

    def _checked_clique(self, c: int) -> Ints:
        places = self._places(clique := self.tree.cliques[c])
        if not self._in_conflict_with_all(clique).issuperset(clique):
            raise InvalidCertificate(f"clique {c} holds two vehicles that share no cluster")
        return np.array(places)

    def _places(self, vehicles: Collection[int]) -> list[int]:
        places = {self.place.get(i, -1) for i in vehicles}
        if not vehicles or -1 in places or len(places) < len(vehicles):
            raise InvalidCertificate("a clique or branch must name distinct vehicles of its tree")
        return list(places)

    def _in_conflict_with_all(self, vehicles: Collection[int]) -> set[int]:
        """The vehicles that share a cluster with each of these."""
        kinds, clusters = {tuple(self._clusters_of[i]) for i in vehicles}, self.instance.clusters
        for kind in kinds - self._rivals.keys():
            self._rivals[kind] = set().union(*(clusters[g] for g in kind))
        return set.intersection(*(self._rivals[kind] for kind in kinds))
