"""Checking a tree. It holds if no edge is left at any leaf; docs/proofs.md says why."""

from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Ints, Whole
from v2vmatch.formulations.check.bound import Tolls
from v2vmatch.formulations.check.integers import as_integers, difference, with_room
from v2vmatch.formulations.errors import InputError, InvalidCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.tree import MAX_DEPTH, MAX_EDGE_VISITS, Branch, Leaf, Tree, WholePrices


class TreeCheck:
    """One tree over the edges of its vehicles. Being left out is an edge in no clique.

    Edge ``e`` joins the tree's vehicle number ``vehicle[e]`` to ``subframe[e]``. Its ``gain`` is
    the best subchannel's less the tolls, in steps.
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
        self.place = {i: place for place, i in enumerate(tree.vehicles)}
        if tree.unit <= 0 or tree.steps <= 0 or tree.bound % tree.unit:
            raise InvalidCertificate("a tree's bound is no multiple of a positive unit")
        self.target = (tree.bound // tree.unit + 1) * tree.steps  # the least sum that is better
        self.vehicle, self.subframe, self.gain = self._edges(tolls, penalty)
        self._cliques_of = self._checked_cliques()

    def check(self) -> None:
        edges = self.survivors(np.arange(len(self.gain)), self.tree.prices)
        if len(edges) * len(self.tree.nodes) > MAX_EDGE_VISITS:
            raise InputError(
                f"certificate: {len(self.tree.nodes):,} nodes times {len(edges):,} edges are more "
                f"than the limit of {MAX_EDGE_VISITS:,}. Leave it out to have one made."
            )
        for number, (node, left) in enumerate(self.walk(edges)):
            if isinstance(node, Leaf) and len(self.survivors(left, node.prices)):
                raise InvalidCertificate(f"the prices of node {number} allow a better sum")

    def walk(self, edges: Ints) -> Iterator[tuple[Branch | Leaf, Ints]]:
        """Each node with the edges that its case leaves. Every branch must have both cases."""
        waiting = [(edges, 0)]
        for node in self.tree.nodes:
            if not waiting:
                raise InvalidCertificate("a tree has nodes after its last leaf")
            edges, depth = waiting.pop()
            if depth > MAX_DEPTH:
                raise InputError(
                    f"certificate: a tree is deeper than the limit of {MAX_DEPTH:,} branches. "
                    "Leave it out to have one made."
                )
            yield node, edges
            if isinstance(node, Branch):
                waiting += ((case, depth + 1) for case in reversed(self.cases(edges, node)))
        if waiting:
            raise InvalidCertificate("a case is missing: a branch has no subtree for it")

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
        table = self.price_table(prices)
        if len(np.unique(self.vehicle[edges])) < len(self.place):
            return edges[:0]  # some vehicle has no edge
        profit, best = self.profits(edges, table)
        margin = sum(best.tolist()) + sum(table.ravel().tolist()) - self.target
        return edges[best[self.vehicle[edges]] - profit <= margin]

    def profits(self, edges: Ints, table: Whole) -> tuple[Whole, Whole]:
        """Each edge's gain less its cliques' prices, and each vehicle's best such profit."""
        vehicle = self.vehicle[edges]
        paid = table[self._cliques_of[vehicle], self.subframe[edges, None]].sum(axis=1)
        profit = self.gain[edges] - paid
        return profit, np.maximum.reduceat(profit, np.flatnonzero(np.diff(vehicle, prepend=-1)))

    def price_table(self, prices: WholePrices) -> Whole:
        """The prices, with a row of 0 for no clique and a column of 0 for being left out."""
        cliques, subframes = len(self.tree.cliques), self.instance.subframes
        if len(prices) > cliques or any(len(row) != subframes for row in prices):
            raise InvalidCertificate("a tree's prices do not fit its cliques and the subframes")
        if any(type(price) is not int or price < 0 for row in prices for price in row):
            raise InvalidCertificate("a tree has a price that is negative, or not whole")
        table = np.zeros((cliques + 1, subframes + 1), dtype=object)
        table[: len(prices), :-1] = np.array(prices, dtype=object).reshape(-1, subframes)
        return with_room(table, cliques + 1)

    def _edges(self, tolls: Tolls, penalty: Fraction | None) -> tuple[Ints, Ints, Whole]:
        vehicles, unit = np.array(self.tree.vehicles), self.tree.unit
        gains = (self.instance.sign * self.instance.weights[vehicles]).max(axis=2)
        vehicle, subframe = np.nonzero(np.isfinite(gains))
        paid = tolls.whole[tolls.kind[vehicles[vehicle]], subframe], tolls.denominator
        whole, denominator = difference(as_integers(gains[vehicle, subframe]), paid)
        over, under = (unit * denominator).as_integer_ratio()
        whole = whole if over < 2**60 else whole.astype(object)
        if (whole % over).any() or (penalty or 0) % unit:
            raise InvalidCertificate(f"a gain is no multiple of the unit {unit}")
        gain = with_room(whole // over, under * self.tree.steps) * (under * self.tree.steps)
        if penalty is not None:
            ends = np.searchsorted(vehicle, everyone := np.arange(len(vehicles)), side="right")
            vehicle = np.insert(vehicle, ends, everyone)
            subframe = np.insert(subframe, ends, self.instance.subframes)
            gain = with_room(
                np.insert(gain.astype(object), ends, -penalty // unit * self.tree.steps)
            )
        return vehicle, subframe, gain

    def _checked_cliques(self) -> Ints:
        """Each vehicle's cliques, filled up with -1."""
        of: list[list[int]] = [[] for _ in self.place]
        for c, clique in enumerate(self.tree.cliques):
            for place in self._places(clique):
                of[place].append(c)
            if not self._in_conflict_with_all(clique).issuperset(clique):
                raise InvalidCertificate(f"clique {c} holds two vehicles that share no cluster")
        most = max(map(len, of))
        return np.array([own + [-1] * (most - len(own)) for own in of], dtype=np.int64)

    def _places(self, vehicles: Collection[int]) -> list[int]:
        places = {self.place.get(i, -1) for i in vehicles}
        if not vehicles or -1 in places or len(places) < len(vehicles):
            raise InvalidCertificate("a clique or branch must name distinct vehicles of its tree")
        return list(places)

    def _in_conflict_with_all(self, vehicles: Collection[int]) -> set[int]:
        """The vehicles that share a cluster with each of these."""
        kinds, clusters = {tuple(self._clusters_of[i]) for i in vehicles}, self.instance.clusters
        return set.intersection(*({j for g in kind for j in clusters[g]} for kind in kinds))
