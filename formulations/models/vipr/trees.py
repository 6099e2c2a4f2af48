"""A tree as VIPR derivations: assume a sum beyond its bound, and refute that in each case."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache

import numpy as np

from v2vmatch.formulations.arrays import Ints
from v2vmatch.formulations.check.branching import TreeCheck
from v2vmatch.formulations.models.vipr.derivation import Derivation, Number, Row, Terms, exact
from v2vmatch.formulations.tree import Branch, Leaf, WholePrices

_ABSURD = Row({}, -1)


class TreeDerivation:
    """For trees that branch only on vehicles of one kind, as ours do.

    The root rules out most variables. All later rows hold only the others, so they are short.
    """

    def __init__(self, proof: Derivation, check: TreeCheck, clusters_of: list[list[int]]) -> None:
        self._proof, self._check, self._clusters_of = proof, check, clusters_of
        self._tree = check.tree
        self._variables = self._variables_of_edges()
        self._clique_row, self._short = cache(self._derive_clique), cache(self._shorten)
        self._left: set[int] = set()

    def bound(self, gains: list[Number] | None) -> int:
        """The row "gains less tolls <= bound", in units. Without gains, an absurdity."""
        if gains is None:
            return self._refute({}, None)
        tree, units = self._tree, {}
        for variables, gain in zip(self._variables, self._check.gain.tolist(), strict=True):
            best = max(gains[v] for v in variables)
            for v in variables:  # a worse subchannel's gain is rounded up to whole units
                units[v] = gain // tree.steps - (best - gains[v]) // exact(tree.unit)
        within, beyond = self._proof.assume(units, tree.bound // tree.unit)
        absurd = self._refute(units, beyond)
        return self._proof.add(self._proof[within], "L", f"uns {within} {within} {absurd} {beyond}")

    def _refute(self, units: Terms, beyond: int | None) -> int:
        proof, tree = self._proof, self._tree
        multipliers = self._priced(tree.prices, short=False)
        if beyond is not None:
            multipliers[beyond] = -tree.steps
        proof.cover(multipliers, {}, tree.vehicles)
        slack, margin = proof.combine(multipliers)
        if margin < 0:
            return proof.at_most({}, multipliers)
        everything = [v for variables in self._variables for v in variables]
        self._left = {v for v in everything if slack[v] <= margin}
        ruled_out = {v: 1 for v in everything if v not in self._left}
        unused = proof.at_most(ruled_out, multipliers, margin + 1, "rnd")
        # Both rows are negated: all vehicles are served, and the sum is beyond the bound.
        each_once = {proof.vehicle[i]: -1 for i in tree.vehicles}
        served = proof.at_most(dict.fromkeys(self._left, -1), each_once | {unused: 1})
        claims: dict[int, Number] = {}
        if beyond is not None:
            most = max([0, *(units[v] for v in ruled_out)])
            short = {v: -units[v] for v in self._left}
            claims[proof.at_most(short, {beyond: -1, unused: most})] = tree.steps
        return self._walk(served, claims)

    def _walk(self, served: int, claims: Terms) -> int:
        """Each open branch has its two assumptions, the rows that forbid, and its absurdities."""
        proof, check = self._proof, self._check
        path: list[tuple[tuple[int, int], tuple[int, int], list[int]]] = []
        for node, edges in check.walk(
            check.survivors(np.arange(len(check.gain)), check.tree.prices)
        ):
            if isinstance(node, Branch):
                path.append((*self._cases(node), []))
                continue
            forbidding = [rows[len(done)] for _, rows, done in path]
            absurd = self._leaf(node, edges, served, claims, forbidding)
            while path and path[-1][2]:
                (no, yes), _, (first,) = path.pop()
                absurd = proof.add(_ABSURD, "L", f"uns {first} {no} {absurd} {yes}")
            if path:
                path[-1][2].append(absurd)
        return absurd

    def _cases(self, branch: Branch) -> tuple[tuple[int, int], tuple[int, int]]:
        """The two assumptions, and for each a row that holds the variables it forbids at 0."""
        proof, first = self._proof, branch.vehicles[0]
        taken = {v: 1 for v in self._at(branch.vehicles, branch.subframe) if v in self._left}
        no, yes = proof.assume(taken, 0)
        rows = [proof.conflict[g, branch.subframe] for g in self._clusters_of[first]]
        rows += [proof.vehicle[first]] * (len(branch.vehicles) == 1)
        multipliers = {self._short(row): 1 for row in rows} | {yes: -len(rows)}
        lost = {v: 1 for v, times in proof.combine(multipliers).terms.items() if times}
        return (no, yes), (no, proof.at_most(lost, multipliers))

    def _leaf(
        self, leaf: Leaf, edges: Ints, served: int, claims: Terms, forbidding: list[int]
    ) -> int:
        proof, tree = self._proof, self._tree
        multipliers = self._priced(leaf.prices, short=True) | {**claims}
        terms, side = proof.combine(multipliers)
        best: dict[int, Number] = {}
        for e, place in zip(edges.tolist(), self._check.vehicle[edges].tolist(), strict=True):
            profit = max(-terms[v] for v in self._variables[e] if v in self._left)
            best[place] = max(best.get(place, profit), profit)
        stranded = min(-side - sum(best.values()), 0) - 1  # for a vehicle without any edge
        lift = multipliers[served] = -min(stranded, *best.values(), 0)
        for place, i in enumerate(tree.vehicles):
            multipliers[self._short(proof.vehicle[i])] = best.get(place, stranded) + lift
        lacking = -min([0, *proof.combine(multipliers).terms.values()])
        return proof.at_most({}, multipliers | dict.fromkeys(forbidding, lacking))

    def _priced(self, prices: WholePrices, short: bool) -> dict[int, Number]:
        multipliers: dict[int, Number] = defaultdict(int)
        for c, row in enumerate(prices):
            for a, price in enumerate(row):
                if price:
                    clique = self._clique_row(c, a)
                    multipliers[self._short(clique) if short else clique] += price
        return dict(multipliers)

    def _shorten(self, row: int) -> int:
        left = {v: 1 for v in self._proof[row].terms if v in self._left}
        return self._proof.at_most(left, {row: 1})

    def _derive_clique(self, c: int, a: int) -> int:
        """Kind by kind: q - 1 times the row so far, and q rows of clusters, over q, rounded."""
        proof, clique = self._proof, self._tree.cliques[c]
        kinds: dict[frozenset[int], list[int]] = defaultdict(list)
        for v in self._at(clique, a):
            kinds[frozenset(self._clusters_of[proof.edges.vehicle[v]])].append(v)
        if not kinds:
            return proof.add(Row({}, 1), "L", "lin 0")
        if shared := frozenset.intersection(*kinds):
            row = proof.conflict[min(shared), a]
            terms = {v: 1 for variables in kinds.values() for v in variables}
            return row if terms == proof[row].terms else proof.at_most(terms, {row: 1})
        earlier: list[frozenset[int]] = []
        for kind in kinds:
            times = Counter(proof.conflict[min(kind & other), a] for other in earlier or [kind])
            if len(earlier) > 1:
                times[row] += len(earlier) - 1
            terms = {v: 1 for other in (*earlier, kind) for v in kinds[other]}
            row = proof.at_most(terms, times, Fraction(max(len(earlier), 1)), "rnd")
            earlier.append(kind)
        return row

    def _at(self, vehicles: tuple[int, ...], a: int) -> list[int]:
        places = [self._check.place[i] for i in vehicles]
        there = np.flatnonzero(self._check.subframe == a)
        chosen = there[np.isin(self._check.vehicle[there], places)]
        return [v for e in chosen.tolist() for v in self._variables[e]]

    def _variables_of_edges(self) -> list[range]:
        """The variables, one a subchannel, behind each of the tree's edges."""
        pairs, width = self._proof.pairs, self._check.instance.subframes
        wanted = np.array(self._tree.vehicles)[self._check.vehicle] * width + self._check.subframe
        starts, ends = (np.searchsorted(pairs, wanted, side) for side in ("left", "right"))
        return list(map(range, starts.tolist(), ends.tolist()))
