"""Branch and bound on one part. The LP proposes prices, and integers decide what they prove."""

import heapq
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints, Whole
from v2vmatch.formulations.tree import (
    MAX_DEPTH,
    MAX_EDGE_VISITS,
    Branch,
    Leaf,
    Tree,
)
from v2vmatch.solvers.overlap import lp
from v2vmatch.solvers.overlap.branch_choice import TINY, choose
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.cliques import broken_cliques
from v2vmatch.solvers.overlap.part import Part, Priced
from v2vmatch.solvers.overlap.turns import Turns
from v2vmatch.solvers.stopping import check_deadline

NEW_EDGES = 6  # that a vehicle brings into the LP at a time
_FEW = 1.5  # edges a vehicle that the root's prices leave, below which they are good enough
_PATIENCE = 3  # a case is left once its bound is a third of the gap below the highest
_RESCALE_BITS = 16  # by which the gap may shrink before the LP's costs are made anew


@dataclass(eq=False)
class _Node:
    """One case. Until it is solved, it has its parent's prices and bound."""

    edges: Ints
    prices: Whole
    bound: int
    costs: lp.Costs
    depth: int = 0
    branch: Branch | None = None
    children: tuple["_Node", ...] = ()
    narrowed: bool = True  # whether it lacks the edges that the root's prices rule out


class Search:
    """Finds the best subframes for a part, and the tree that proves them best.

    ``names`` are the part's vehicles in the instance. If the best known allocation leaves some out
    and must not, all gains must be 0. The tree may then prove that there is no allocation.
    """

    def __init__(
        self, part: Part, prices: Whole, names: Ints, turns: Turns, budget: Budget
    ) -> None:
        budget.spend(1, 2 * prices.size)
        turns.begin_tree()
        self._part, self._names, self._turns, self._budget = part, names, turns, budget
        self._nodes, self._diving, self.finished = 1, True, False
        self._all = np.arange(len(part.gain))
        self.best: Ints | None = None
        self._value = -part.steps
        self._keep(self._edges_of(turns.improver.best[names]))
        self._root, self._lp = part.priced(self._all, prices), lp.Relaxation(part)

    def run(self) -> Tree:
        """If the budget ends, the tree's bound leaves a gap."""
        part, start = self._part, self._root
        costs = lp.costs_from(part, self._all, start, max(start.bound - self._value, 1))
        root = _Node(self._all, start.prices, start.bound, costs, narrowed=False)
        self._take_in(root, start)
        if self.best is not None:
            self._lp.add_edges(np.setdiff1d(self._edges_of(self.best), self._lp.edges), costs)
        waiting: list[tuple[int, int, _Node, lp.Basis]] = []
        node: _Node | None = root
        try:
            while node:
                node = self._next(self._explore(node), waiting)
            self.finished = True
        except TimeoutError:
            pass
        bounds = [
            self._value,
            *(entry[2].bound for entry in waiting),
            *([node.bound] if node else []),
        ]
        return self._tree(root, max(bounds) // part.steps * part.unit)

    def _next(
        self, children: tuple[_Node, ...], waiting: list[tuple[int, int, _Node, lp.Basis]]
    ) -> _Node | None:
        """The last child, unless another case has a much higher bound. Then the highest."""
        if children:
            other, child = children
            heapq.heappush(waiting, (-other.bound, -self._nodes, other, basis := self._lp.basis()))
            highest = waiting[0][2].bound
            if self._diving or _PATIENCE * (highest - child.bound) <= highest - self._value:
                return child
            heapq.heappush(waiting, (-child.bound, -self._nodes - 1, child, basis))
        self._diving = False
        if not waiting or self._closed(waiting[0][2]):
            return None
        *_, node, basis = heapq.heappop(waiting)
        self._lp.restore(basis)
        return node

    def _edges_of(self, subframe: Ints) -> Ints:
        return np.flatnonzero(self._part.subframe == subframe[self._part.vehicle])

    def _pause(self) -> None:
        """Give the dives their turn, if it is due."""
        if (found := self._turns.take()) is not None:
            self._keep(self._edges_of(found[self._names]))
        check_deadline(self._budget.deadline)

    def _closed(self, node: _Node) -> bool:
        return node.bound < self._value + self._part.steps

    def _survivors(self, edges: Ints) -> Ints:
        """Those that the root's prices leave to a better allocation than the best so far."""
        margin = self._root.bound - self._value - self._part.steps
        return np.compress(self._root.slack[edges] <= margin, edges)

    def _explore(self, node: _Node) -> tuple[_Node, ...]:
        """Close the node, or give its children, the more promising one last."""
        part = self._part
        if self._closed(node):
            return ()
        if node.narrowed:
            node.edges = self._survivors(node.edges)
        if len(part.starts(node.edges)) < part.vehicles:
            node.prices = node.prices[:0]
            return ()
        fractional, share = self._solve(node)
        if self._closed(node):
            node.edges = fractional  # only to free the memory
            return ()
        self._budget.spend(2, 2 * len(part.cliques) * part.subframes)
        self._nodes += 2
        visits = self._nodes * len(self._survivors(self._all))
        shift = (node.bound - self._value).bit_length()
        slack = lp.as_floats(part.priced(node.edges, node.prices).slack, shift)
        choice = choose(part, fractional, share, node.edges, slack)
        if choice is None or node.depth >= MAX_DEPTH or visits > MAX_EDGE_VISITS:
            raise TimeoutError
        node.branch, taken = choice
        cases, node.edges = part.cases(node.edges, node.branch), fractional
        node.children = tuple(
            _Node(edges, node.prices, node.bound, node.costs, node.depth + 1) for edges in cases
        )
        return node.children if taken else node.children[::-1]

    def _solve(self, node: _Node) -> tuple[Ints, Floats]:
        """Give the node the LP's prices. Returns the LP's fractional edges with their shares."""
        part, relaxation = self._part, self._lp
        relaxation.allow(node.edges)
        enough: int | None = self._value
        while True:
            self._pause()
            if self._closed(node):
                return self._all[:0], np.empty(0)
            if (
                not node.narrowed
                and len(left := self._survivors(node.edges)) < _FEW * part.vehicles
            ):
                node.edges, node.narrowed = left, True
                relaxation.allow(left)
            share, prices = relaxation.solve(node.costs, enough, self._budget.deadline, self._pause)
            priced = part.priced(node.edges, prices)
            if priced.bound < node.bound:
                node.prices, node.bound = priced.prices, priced.bound
                self._root = self._root if node.narrowed else priced
            if share is None:
                if self._closed(node):
                    return self._all[:0], np.empty(0)
                enough = enough if self._take_in(node, priced) else None
                continue
            if self._keep(relaxation.edges[share > 0.99]) and self.best is not None:
                self._turns.improver.offer(self._names, self.best)
            split = (share > TINY) & (share < 1 - TINY)
            fractional = relaxation.edges[split], share[split]
            if self._closed(node):
                return fractional
            if self._take_in(node, priced):
                continue
            if sum(relaxation.add_row(*row) for row in broken_cliques(part, *fractional)):
                continue
            gap = priced.bound - self._value
            if gap << (_RESCALE_BITS if split.any() else 1) >= node.costs.gap:
                return fractional
            node.costs = lp.costs_from(part, node.edges, priced, gap)

    def _take_in(self, node: _Node, priced: Priced) -> bool:
        """Add each vehicle's few best edges, among those that beat all it has in the LP."""
        part, held = self._part, self._lp.holds[node.edges]
        slack, vehicle = lp.as_floats(priced.slack, node.costs.shift), part.vehicle[node.edges]
        least = np.minimum.reduceat(np.where(held, slack, np.inf), part.starts(node.edges))
        wanted = np.flatnonzero(slack < least[vehicle] - 1e-9)
        if not len(wanted):
            return False
        # Among equal slacks, each vehicle starts at another subframe.
        turn = (part.subframe[node.edges[wanted]] - vehicle[wanted]) % (part.subframes + 1)
        wanted = wanted[np.lexsort((turn, slack[wanted], vehicle[wanted]))]
        rank = np.arange(len(wanted)) - np.searchsorted(vehicle[wanted], vehicle[wanted])
        self._lp.add_edges(node.edges[wanted[rank < NEW_EDGES]], node.costs)
        return True

    def _keep(self, edges: Ints) -> bool:
        """Keep these edges, which hold no conflict, if they are a better allocation."""
        part = self._part
        if len(edges) < part.vehicles:
            return False
        value = sum(part.gain[edges].tolist())
        if better := self.best is None or value > self._value:
            self._value, self.best = value, part.subframe[np.sort(edges)]
        return better

    def _tree(self, root: _Node, bound: Fraction) -> Tree:
        names = self._names

        def named(vehicles: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(names[list(vehicles)].tolist())

        nodes: list[Branch | Leaf] = []
        waiting, part = [root], self._part
        while waiting:
            node = waiting.pop()
            if node.branch is None:
                nodes.append(Leaf(node.prices.tolist() if node.narrowed else []))
            else:
                nodes.append(Branch(node.branch.subframe, named(node.branch.vehicles)))
                waiting += node.children[::-1]
        cliques, prices = tuple(map(named, part.cliques)), self._root.prices.tolist()
        return Tree(tuple(names.tolist()), bound, part.unit, part.steps, cliques, prices, (*nodes,))
