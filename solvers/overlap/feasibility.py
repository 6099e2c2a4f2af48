"""Whether overlapping clusters can be served at all, as far as quick heuristics tell."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Ints
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.tree import Leaf, Tree
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import match
from v2vmatch.solvers.kernels.codes import AUTO, BLOCKED, INFEASIBLE
from v2vmatch.solvers.kernels.colouring import dsatur, tabu_search
from v2vmatch.solvers.overlap.problem import Overlap
from v2vmatch.solvers.stopping import share_of

_MOVES = 20  # of the tabu search in one round, for each vehicle
_MOST_MOVES = 50_000
_NOISE = (1e6, 10.0, 1.0)  # on the numbers of rivals, which break the ties
_ROUNDS = 8  # of the tabu search, before more cliques are grown
_CLIQUES = 100  # that are grown at first, and at most without finding a new or a worse one


class Colouring:
    """``best`` serves as many as was managed. One past the last subframe means left out."""

    def __init__(self, overlap: Overlap) -> None:
        self._overlap, self._allowed = overlap, np.isfinite(overlap.gains)
        self._graph = overlap.conflicts.starts, overlap.conflicts.rivals
        self._rng, self._rounds = np.random.default_rng(0), 0
        self.best = self._dsatur(0.0)

    @property
    def left_out(self) -> Ints:
        return np.flatnonzero(self.best == self._allowed.shape[1])

    def decide(self, cliques: int, deadline: float) -> InfeasibilityCertificate | None:
        """Try to serve everyone, or to show that nothing does by growing that many cliques."""
        for rounds, tries in ((0, _CLIQUES), (_ROUNDS, cliques)):
            self.search(rounds, share_of(deadline, 0.5))
            if len(self.left_out) and (blocked := self._obstacle(tries, deadline)):
                return blocked
        return None

    def search(self, rounds: int, deadline: float) -> None:
        """Try to serve more. The tabu search starts anew after ever more rounds."""
        moves = min(_MOVES * len(self.best), _MOST_MOVES if code.compiles() else 100)
        for _ in range(rounds):
            if not len(self.left_out) or perf_counter() > deadline:
                return
            self._rounds += 1
            if self._rounds.bit_count() == 1:
                self._restart()
            seed = int(self._rng.integers(1, 2**31 - 1))
            tabu_search(
                self._allowed, *self._graph, self._holders, self._subframe, self.best, moves, seed
            )

    def _obstacle(self, tries: int, deadline: float) -> InfeasibilityCertificate | None:
        """Vehicles that conflict in pairs and lack subframes: those found to lack the most."""
        if (stranded := ~self._allowed.any(axis=1)).any():
            return InfeasibilityCertificate((int(stranded.argmax()),))
        worst, missing, tried, in_vain = np.empty(0, np.int64), 0, set(), 0
        for clique in islice(self._cliques(), tries):
            in_vain += 1
            if (key := clique.tobytes()) not in tried:
                tried.add(key)
                crowd = self._crowd(clique)
                if (lack := len(crowd) - int(self._allowed[crowd].any(axis=0).sum())) > missing:
                    worst, missing, in_vain = crowd, lack, 0
                in_vain = in_vain if missing else 0
            if in_vain > _CLIQUES or perf_counter() > deadline:
                break
        return self._certificate(worst) if missing else None

    def _restart(self) -> None:
        """DSATUR's ties can decide everything, so break them in several ways."""
        for noise in _NOISE:
            subframe = self._dsatur(noise)
            if (subframe == self._allowed.shape[1]).sum() < len(self.left_out):
                self.best = subframe

    def _dsatur(self, noise: float) -> Ints:
        n, m = self._allowed.shape
        degree = np.diff(self._graph[0]) + noise * self._rng.random(n)
        urgency = m - self._allowed.sum(axis=1) + degree / (n + noise + 1)
        self._holders, self._subframe = np.zeros((n, m), np.int64), np.empty(n, np.int64)
        dsatur(self._allowed, *self._graph, urgency, self._holders, self._subframe)
        return self._subframe.copy()

    def _cliques(self) -> Iterator[Ints]:
        """A clique that lacks subframes holds a left-out vehicle, so they grow from those."""
        conflicts, left_out = self._overlap.conflicts, self._rng.permutation(self.left_out)
        for i in left_out:
            yield conflicts.grown(np.array([i]))
        others = [self._rng.permutation(conflicts.of(i)) for i in left_out]
        for turn in range(max(map(len, others), default=0)):
            for i, rivals in zip(left_out, others, strict=True):
                if turn < len(rivals):
                    yield conflicts.grown(np.unique([i, rivals[turn]]))

    def _crowd(self, clique: Ints) -> Ints:
        """Those of a clique that have too few subframes between them, if any have."""
        allowed = self._allowed[clique]
        if len(clique) > allowed.shape[1] or allowed.all():
            return clique
        matched = match(np.where(allowed, 0.0, -np.inf), AUTO)
        return clique[matched.column == BLOCKED] if matched.status == INFEASIBLE else clique[:0]

    def _certificate(self, crowd: Ints) -> InfeasibilityCertificate:
        vehicles = tuple(crowd.tolist())
        if self._overlap.member[crowd].sum(axis=0).max() == len(crowd):  # one cluster holds all
            return InfeasibilityCertificate(vehicles)
        prices = [self._allowed[crowd].any(axis=0).astype(int).tolist()]
        tree = Tree(vehicles, Fraction(-1), Fraction(1), 1, (vehicles,), prices, (Leaf([]),))
        return InfeasibilityCertificate(vehicles, tree)
