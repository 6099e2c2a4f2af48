"""The best allocation so far, and the search for better ones by dives in regions."""

import math
from statistics import fmean
from time import perf_counter

import numpy as np
from scipy import sparse

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.kernels.regions import merge, surroundings
from v2vmatch.solvers.overlap import pricing
from v2vmatch.solvers.overlap.problem import Overlap

if code.compiles():
    from v2vmatch.solvers.kernels.diving import dive

_REGION = (50, 400)  # vehicles; each dive draws its own number
# Temperatures, in slacks of a vehicle's fifth best subframe. Independent weights want a low one,
# and weights with strong effects a high one, so dives stay near the one that has done best.
_WARMTHS = (0.1, 0.17, 0.3, 0.5, 0.85)
_USUAL = 3
_RANK = 5
_LEFT_OUT = 30  # slacks that a vehicle left out counts in a rating, and any other at most
_RECENT = 10  # dives
_DEAREST = 400  # temperatures; the exponential of a higher price could overflow
_NOISE = 0.1  # on the shares by which the next vehicle to fix is chosen
_FIRST_SWEEPS = 10
_SWEEPS = 60  # that fit the prices to the cliques, four times over
_MOST_WORK = 4e8  # shares that one dive may touch, which keeps it near 0.1 s
_TOLERANCE = 1.5  # temperatures that a group of changes may typically lose


class Improver:
    """``best`` serves the most vehicles and then gains the most, as far as floats tell.

    One past the last subframe means left out. ``found`` has the clock's reading and the gain
    of each better allocation that serves everyone.
    """

    def __init__(self, overlap: Overlap, subframe: Ints) -> None:
        self._overlap, self._rng = overlap, np.random.default_rng(0)
        self._graph = overlap.conflicts.starts, overlap.conflicts.rivals
        self._place = np.full(len(subframe), -1)
        self._guide: _Guide | None = None
        self.best, self._current = subframe.copy(), subframe.copy()
        self._gain, self.left_out = (
            overlap.value(subframe),
            int((subframe == overlap.subframes).sum()),
        )
        self.found = [] if self.left_out else [(perf_counter(), self._gain)]
        self.seconds = self.seconds_to_best = 0.0
        self.can_dive = code.compiles()  # in plain Python one dive would take minutes

    def offer_all(self, subframe: Ints) -> None:
        self.offer(np.arange(len(subframe)), subframe)

    def offer(self, vehicles: Ints, subframes: Ints) -> None:
        """Take what is better of these subframes, which hold no conflict among themselves."""
        if self._keep_gains(vehicles, subframes):
            self._current[:] = self.best

    def search(self, prices: Floats, deadline: float, dives: float = math.inf) -> None:
        """Dive under the guidance of these prices."""
        if perf_counter() > deadline or not self.can_dive:
            return
        began, before = perf_counter(), self.seconds
        if self._guide is None or self._guide.source is not prices:
            self._guide = _Guide(self._overlap, prices, deadline)
        while dives > 0:
            self._dive(self._guide)
            self.seconds, dives = before + perf_counter() - began, dives - 1
            if perf_counter() > deadline:
                break

    def _dive(self, guide: "_Guide") -> None:
        rng, m, current = self._rng, self._overlap.subframes, self._current
        size, level = math.exp(rng.uniform(*np.log(_REGION))), guide.level(rng)
        centre, temperature = rng.integers(len(current)), _WARMTHS[level] * guide.scale
        if self.left_out and rng.random() < 0.5:
            centre = rng.choice(np.flatnonzero(current == m))
        region = np.empty(round(size) if self.seconds else _REGION[1], np.int64)
        region = region[: surroundings(*self._graph, int(centre), self._place, region)]
        before, current[region] = current[region], -1
        profits = guide.profits[region]
        self._overlap.conflicts.close_taken(current, region, profits, m)
        current[region] = before
        cliques, members, begins = guide.cliques_within(region)
        room = np.exp(np.minimum(guide.prices[cliques], _DEAREST * temperature) / temperature)
        share, choice = pricing.shares(profits, temperature), np.full(len(region), -1)
        at_once = math.ceil(len(members) * m * len(region) / _MOST_WORK)
        noise = _NOISE * rng.random(len(region))
        dive(
            *self._graph, region, self._place, share, room, members, begins, noise,
            _FIRST_SWEEPS, at_once, choice,
        )  # fmt: skip
        guide.rate(level, self._overlap.gains, region, before, choice)
        tolerance = _TOLERANCE * temperature * rng.exponential()
        changes = self._merge(region, choice, tolerance, current)
        self._place[region] = -1
        if any(changes):  # it may now be better than the best in one place and worse in another
            changed = np.flatnonzero(current != self.best)
            self._keep_gains(changed, current[changed])

    def _keep_gains(self, vehicles: Ints, subframes: Ints) -> bool:
        self._place[vehicles] = np.arange(len(vehicles))
        served, gain = self._merge(vehicles, subframes, 0.0, self.best)
        self._place[vehicles] = -1
        if not served and gain <= 0:
            return False
        self.left_out, self._gain = self.left_out - served, self._gain + gain
        self.seconds_to_best = self.seconds
        if not self.left_out:
            self.found.append((perf_counter(), self._gain))
        return True

    def _merge(
        self, vehicles: Ints, subframes: Ints, tolerance: float, into: Ints
    ) -> tuple[int, float]:
        gains = self._overlap.gains
        return merge(*self._graph, vehicles, self._place, gains, subframes, tolerance, into)


class _Guide:
    """Maximal cliques, which tell a dive more than the clusters do, with prices that suit them."""

    def __init__(self, overlap: Overlap, prices: Floats, deadline: float) -> None:
        cliques, self.prices = overlap.conflicts.maximal_cliques(overlap.clusters, prices)
        tight = overlap.with_clusters(cliques)
        self.source, self._member = prices, tight.member
        self._ratings: list[list[float]] = [[] for _ in _WARMTHS]
        for _ in range(4):
            self.profits = tight.choices(self.prices)
            self.scale = _typical_slack(self.profits, float(self.prices.max()))
            if perf_counter() > deadline:
                return
            pricing.smooth(tight, self.prices, self.scale * _WARMTHS[_USUAL], _SWEEPS)
        self.profits = tight.choices(self.prices)

    def level(self, rng: np.random.Generator) -> int:
        """The warmth whose recent dives did best, or one beside it."""
        if not any(self._ratings):
            return _USUAL
        rated = [fmean(own[-_RECENT:]) if own else -math.inf for own in self._ratings]
        return int(np.clip(np.argmax(rated) + rng.integers(-1, 2), 0, len(rated) - 1))

    def rate(self, level: int, gains: Floats, region: Ints, before: Ints, after: Ints) -> None:
        """By what the dive's whole answer loses a vehicle. Improvements are too rare to go by."""
        out = gains.shape[1]
        both = (before < out) & (after < out)
        change = (gains[region[both], after[both]] - gains[region[both], before[both]]) / self.scale
        served = int((after < out).sum() - (before < out).sum())
        rating = np.clip(change, -_LEFT_OUT, _LEFT_OUT).sum() + _LEFT_OUT * served
        self._ratings[level].append(rating / len(region))

    def cliques_within(self, region: Ints) -> tuple[Ints, Ints, Ints]:
        """The cliques that meet a region, their vehicles' places in it, and where each begins."""
        within: sparse.csc_array = self._member[region].tocsc()
        cliques = np.flatnonzero(np.diff(within.indptr))
        begins = np.append(within.indptr[cliques], within.nnz).astype(np.int64)
        return cliques, within.indices.astype(np.int64), begins


def _typical_slack(profits: Floats, largest_price: float) -> float:
    """How far a vehicle's fifth best subframe is behind its best, or else the next that is."""
    ranked = -np.sort(-profits[:: max(1, len(profits) // 256)], axis=1)
    slack = ranked[:, :1] - ranked
    counts = (slack > 1e-12 * largest_price + 1e-280) & (slack < np.inf)
    slack, counts = slack[counts.any(axis=1)], counts[counts.any(axis=1)]
    if not len(slack):
        return largest_price or 1.0
    first = counts.argmax(axis=1)
    rank = np.clip(_RANK - 1, first, first + counts.sum(axis=1) - 1)
    return float(np.median(slack[np.arange(len(slack)), rank]))
