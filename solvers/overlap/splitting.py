"""Searching only where it is needed, so that time grows with the hard spots and not their product.

Under good prices, most clusters of a long road are settled: their vehicles' favourite subframes
hold no conflict, and leave no priced subframe empty. The other clusters are joined into parts,
and each part gets a tree. Where a part's answer unsettles a neighbour, the part grows.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from v2vmatch.formulations.arrays import Bools, Floats, Ints, Whole
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import reduce
from v2vmatch.formulations.models.scaling import compact, lowest_bit, whole_multiples
from v2vmatch.formulations.tree import Tree
from v2vmatch.solvers.overlap.branching import Search
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.conflicts import Conflicts, dense, membership
from v2vmatch.solvers.overlap.part import Part
from v2vmatch.solvers.overlap.turns import Turns
from v2vmatch.solvers.stopping import check_deadline

_FEW = 12  # connected clusters, which are not worth splitting


class Proven(NamedTuple):
    """Each vehicle's subframe, what those gain, and what the certificate proves."""

    subframe: Ints
    value: Fraction
    bound: Fraction
    certificate: Certificate


class Splitting:
    """Form (6) in multiples of ``scale``, with a last subframe that stands for being left out.

    That one costs ``penalty``, a whole multiple of a power of two. None forbids it.
    """

    def __init__(self, instance: Instance, prices: Floats, penalty: Fraction | None = None) -> None:
        gains = instance.sign * reduce(instance.weights, instance.sense)
        finite, n = np.isfinite(gains), instance.vehicles
        exponent = min(lowest_bit(gains[finite]), lowest_bit(prices))
        if penalty is not None:
            exponent = min(exponent, 1 - penalty.denominator.bit_length())
        self._given, self._scale, self._member = (
            prices,
            Fraction(2) ** exponent,
            membership(instance.clusters),
        )
        self._clusters, self._by_cluster = instance.clusters, self._member.tocsc()
        self._places = self._member.nonzero()
        self._prices = compact(whole_multiples(prices, exponent), len(prices))
        left_out = compact(np.full(n, -(penalty or 0) // self._scale, dtype=object))
        whole = whole_multiples(np.where(finite, gains, 0), exponent)
        self._gains: Whole = np.column_stack([whole, left_out])
        self._allowed = np.column_stack([finite, np.full(n, penalty is not None)])
        self._profits = self._gains.astype(np.result_type(self._gains, self._prices))
        tolls = np.add.reduceat(self._prices[self._member.indices], self._member.indptr[:-1])
        self._profits[:, :-1] -= tolls
        self._owner = np.full(n, -1)  # the first vehicle of its tree
        self._trees: dict[int, Tree] = {}

    def best_sum(self, turns: Turns, budget: Budget) -> Proven:
        """Improve the best known allocation until it is proven best, or the budget ends."""
        known, everyone = turns.improver.best, np.arange(len(self._owner))
        profits = np.where(self._allowed, self._profits, self._profits.min() - 1)
        favourite = profits.max(axis=1)
        choice = np.where(profits[everyone, known] == favourite, known, profits.argmax(axis=1))
        component = self._components(np.ones(len(self._clusters), dtype=bool))[1]
        # Prices of 0 say nothing of where a road may be cut.
        whole_group = (np.bincount(component)[component] <= _FEW) | (not self._prices.any())
        joined, rounds = np.zeros(len(component), dtype=bool), 0
        try:
            while (unsettled := self._unsettled(choice)).any():
                for _ in range(rounds // 2):
                    unsettled = self._member.T @ (self._member @ unsettled) > 0
                joined |= unsettled | (whole_group & np.isin(component, component[unsettled]))
                for vehicles in self._parts(joined):
                    if not self._has_tree(vehicles):
                        choice[vehicles] = self._solve(vehicles, turns, budget)
                rounds += 1
            turns.improver.offer_all(known := choice)
        except TimeoutError:
            pass
        bound = sum(favourite[self._owner < 0].tolist())
        bound += sum(self._prices[~self._within_a_tree()].ravel().tolist())
        trees = list(self._trees.values())
        bound = bound * self._scale + sum(tree.bound for tree in trees)
        return Proven(known, self._value(known), bound, Certificate(self._given, trees))

    def with_allocation(self, proven: Proven, subframe: Ints) -> Proven:
        return proven._replace(subframe=subframe, value=self._value(subframe))

    def rule_out(self, turns: Turns, budget: Budget) -> Tree | None:
        """A tree that rules out serving all, or else serve all. Gains and prices must be 0."""
        for vehicles in self._parts(np.ones(len(self._clusters), dtype=bool)):
            if self._allowed[vehicles, turns.improver.best[vehicles]].all():
                continue
            search = Search(*self._part(vehicles), vehicles, turns, budget)
            if (tree := search.run()).bound < 0:
                return tree
            if search.best is None:
                raise TimeoutError
        return None

    def _value(self, subframe: Ints) -> Fraction:
        total: int = sum(self._gains[np.arange(len(subframe)), subframe].tolist())
        return total * self._scale

    def _solve(self, vehicles: Ints, turns: Turns, budget: Budget) -> Ints:
        check_deadline(budget.deadline)
        search = Search(*self._part(vehicles), vehicles, turns, budget)
        tree = search.run()
        for first in np.unique(self._owner[vehicles]).tolist():
            self._trees.pop(first, None)
        self._trees[int(vehicles[0])], self._owner[vehicles] = tree, vehicles[0]
        if not search.finished or search.best is None:
            raise TimeoutError
        return search.best

    def _part(self, vehicles: Ints) -> tuple[Part, Whole]:
        """The part, and prices to start from."""
        starts, flat = self._member.indptr, self._member.indices
        inside: dict[int, list[int]] = {}
        for place, i in enumerate(vehicles.tolist()):
            for g in flat[starts[i] : starts[i + 1]].tolist():
                inside.setdefault(g, []).append(place)
        gains, prices = self._profits[vehicles], self._prices[list(inside)]
        within = [len(places) == len(self._clusters[g]) for g, places in inside.items()]
        prices[np.logical_not(within)] = 0  # those stay in the gains, as tolls
        for places, row in zip(inside.values(), prices, strict=True):
            gains[places, :-1] += row
        cliques = list(inside.values())
        if dense(cliques, len(vehicles)):
            conflicts = Conflicts(membership(cliques))
            maximal, prices = conflicts.maximal_cliques(list(map(np.array, cliques)), prices)
            cliques = [clique.tolist() for clique in maximal]
        part = Part(gains, self._allowed[vehicles], self._scale, cliques)
        return part, part.in_steps(prices)

    def _has_tree(self, vehicles: Ints) -> bool:
        tree = self._trees.get(int(vehicles[0]))
        return tree is not None and len(tree.vehicles) == len(vehicles)

    def _within_a_tree(self) -> Bools:
        owner, starts = self._owner[self._by_cluster.indices], self._by_cluster.indptr[:-1]
        least = np.minimum.reduceat(owner, starts)
        return np.asarray((least >= 0) & (least == np.maximum.reduceat(owner, starts)))

    def _unsettled(self, choice: Ints) -> Bools:
        load = np.zeros((len(self._clusters), self._gains.shape[1]), dtype=np.int64)
        vehicle, cluster = self._places
        np.add.at(load, (cluster, choice[vehicle]), 1)
        amiss = (load[:, :-1] > 1) | ((load[:, :-1] == 0) & (self._prices > 0))
        return np.asarray(amiss.any(axis=1) & ~self._within_a_tree())

    def _components(self, joined: Bools) -> tuple[Ints, Ints]:
        """A number for each vehicle and each joined cluster; equal ones are connected."""
        n, (vehicle, cluster) = len(self._owner), self._places
        size, kept = n + len(joined), joined[cluster]
        links = np.ones(kept.sum()), (vehicle[kept], n + cluster[kept])
        graph: Any = sparse.csr_array(links, shape=(size, size))
        labels = connected_components(graph, directed=False)[1].astype(np.int64)
        return labels[:n], labels[n:][joined]

    def _parts(self, joined: Bools) -> list[Ints]:
        label, of_clusters = self._components(joined)
        vehicles = np.flatnonzero(np.isin(label, of_clusters))
        vehicles = vehicles[np.argsort(label[vehicles], kind="stable")]
        return np.split(vehicles, np.flatnonzero(np.diff(label[vehicles])) + 1)
