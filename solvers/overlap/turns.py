"""How the trees share their time with the dives and with the LP of the whole instance."""

import math
from time import perf_counter

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.overlap import pricing
from v2vmatch.solvers.overlap.feasibility import Colouring
from v2vmatch.solvers.overlap.improving import Improver
from v2vmatch.solvers.overlap.problem import Overlap
from v2vmatch.solvers.overlap.whole_lp import lp_prices
from v2vmatch.solvers.stopping import share_of

_RATIO = 4.0  # seconds of dives for a second of a tree, once the tree has proven hard
_HARD = 10.0  # seconds after which it has, or an eighth of the time limit
_SHORTEST = 0.02  # seconds that are worth a turn
_PATIENCE = 2.0  # seconds of dives, beyond three times those that led to the best allocation
_TRICKLE = 0.1  # the ratio after that
_LATE = 0.55  # of the time limit, by which the LP has had its turn or gets it
_MORE_SWEEPS = 100
_FIRST_DIVES = 4


class Turns:
    """Most trees end within moments, so the dives get a share that grows as a tree goes on."""

    def __init__(
        self,
        overlap: Overlap,
        improver: Improver,
        prices: Floats,
        deadline: float,
        colouring: Colouring | None = None,
    ) -> None:
        """With a ``colouring``, its tabu search goes on while vehicles are left out."""
        self.improver, self.prices, self._overlap = improver, prices, overlap
        self._deadline, self._colouring = deadline, colouring
        self._hard = min(_HARD, max(deadline - perf_counter(), 1e-6) / 8)
        self._late, self._lp_tried = share_of(deadline, _LATE), False
        self._owed = self._tree_seconds = 0.0
        self._clock = perf_counter()

    def prepare(self) -> None:
        """Better prices and a good allocation, where the trees would be slow to give either."""
        soon = share_of(self._deadline, 0.1)
        self._adopt(pricing.annealed(self._overlap, self.prices, soon, _MORE_SWEEPS))
        self.improver.search(self.prices, share_of(self._deadline, 0.1), _FIRST_DIVES)
        if self._solve_lp(max(self._late, share_of(self._deadline, 0.45))):
            self.improver.search(self.prices, share_of(self._deadline, 0.5), _FIRST_DIVES)
        else:  # then a tree is unlikely to get past its root
            self._improve_while_it_pays(share_of(self._deadline, 0.8))

    def begin_tree(self) -> None:
        self._tree_seconds, self._clock = 0.0, perf_counter()

    def take(self) -> Ints | None:
        """A tree calls this between its steps. The best allocation, if a turn was due."""
        now = perf_counter()
        self._tree_seconds += now - self._clock
        ratio = _RATIO * (1 if now > self._late else min(self._tree_seconds / self._hard, 1) ** 3)
        self._owed += (now - self._clock) * (ratio if self._patience() > 0 else _TRICKLE)
        if now > self._late:
            self._solve_lp(self._deadline)
        if due := self._owed > _SHORTEST and now < self._deadline:
            began = perf_counter()
            self._improve(min(began + self._owed, self._deadline))
            self._owed -= perf_counter() - began
        self._clock = perf_counter()
        return self.improver.best if due else None

    def finish(self) -> None:
        """Use some of a time limit that the trees have given up on."""
        if perf_counter() < self._deadline < math.inf:
            self._solve_lp(share_of(self._deadline, 0.5))
            self._improve_while_it_pays(share_of(self._deadline, 0.5))

    def _improve_while_it_pays(self, until: float) -> None:
        while perf_counter() < until and (seconds := self._patience()) > _SHORTEST:
            self._improve(min(until, perf_counter() + seconds))

    def _patience(self) -> float:
        if not self.improver.can_dive:
            return 0.0
        return _PATIENCE + 3 * self.improver.seconds_to_best - self.improver.seconds

    def _improve(self, until: float) -> None:
        if self._colouring and self.improver.left_out:
            self._colouring.search(10**6, share_of(until, 0.5))
            self.improver.offer_all(self._colouring.best)
        self.improver.search(self.prices, until)

    def _solve_lp(self, until: float) -> bool:
        if self._lp_tried or perf_counter() > until:
            return False
        self._lp_tried = True
        self._adopt(prices := lp_prices(self._overlap, until))
        if prices is not None and (favourites := self._overlap.favourites(prices)) is not None:
            self.improver.offer_all(favourites)  # the LP's solution is whole
        return prices is not None

    def _adopt(self, prices: Floats | None) -> None:
        if prices is not None and self._overlap.bound(prices) < self._overlap.bound(self.prices):
            self.prices = prices
