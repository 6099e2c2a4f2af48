"""Form (6) on overlapping clusters, as the steps of the Lagrangian solver see it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.matching import cluster_gains, members
from v2vmatch.solvers.overlap.conflicts import Conflicts, membership

_HEADROOM = 2.0**130  # so that gains less the prices of many clusters still suit the kernels


@dataclass(frozen=True)
class Overlap:
    """``gains`` are each subframe's best, divided by ``scale``.

    ``member[i, g]`` is 1 if vehicle ``i`` is in cluster ``g``. A vehicle that is left out has
    the subframe one past the last, and gains ``left_out``.
    """

    gains: Floats
    clusters: list[Ints]
    member: sparse.csr_array
    scale: float
    left_out: float = -np.inf

    @property
    def subframes(self) -> int:
        return int(self.gains.shape[1])

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts(self.member)

    def with_clusters(self, clusters: list[Ints]) -> "Overlap":
        return replace(self, clusters=clusters, member=membership(clusters))

    def no_prices(self) -> Floats:
        return np.zeros((len(self.clusters), self.subframes))

    def all_content(self, subframe: Ints) -> bool:
        """Whether each vehicle has its best subframe, so that prices of 0 prove the optimum."""
        if self.scale != 1 or (subframe == self.subframes).any():
            return False
        return bool(
            (self.gains[np.arange(len(subframe)), subframe] == self.gains.max(axis=1)).all()
        )

    def profits(self, prices: Floats) -> Floats:
        """Each gain less the prices of its vehicle's clusters."""
        return np.asarray(self.gains - self.member @ prices)

    def choices(self, prices: Floats) -> Floats:
        """The profits, and last that of being left out."""
        return np.column_stack([self.profits(prices), np.full(len(self.gains), self.left_out)])

    def favourites(self, prices: Floats) -> Ints | None:
        """Each vehicle's most profitable choice, if those hold no conflict."""
        choice, (vehicle, cluster) = self.choices(prices).argmax(axis=1), self.member.nonzero()
        held = (cluster * np.int64(self.subframes) + choice[vehicle])[
            choice[vehicle] < self.subframes
        ]
        return choice if len(np.unique(held)) == len(held) else None

    def bound(self, prices: Floats) -> float:
        """The certificate's bound, in floats."""
        return float(self.profits(prices).max(axis=1, initial=self.left_out).sum() + prices.sum())

    def value(self, subframe: Ints) -> float:
        """What the vehicles that are served gain."""
        served = np.flatnonzero(subframe < self.subframes)
        return float(self.gains[served, subframe[served]].sum())

    def certificate(self, prices: Floats) -> Certificate:
        if self.scale == 1:
            return Certificate(prices)
        return Certificate(
            [[Fraction(p) * int(self.scale) for p in row] for row in prices.tolist()]
        )


def reduce_overlap(instance: Instance) -> Overlap:
    gains = cluster_gains(instance.weights, np.arange(instance.vehicles), instance.sign)[0]
    largest = np.abs(gains).max(initial=0, where=np.isfinite(gains))
    scale = 1.0 if largest < 2.0**1023 / _HEADROOM else _HEADROOM
    return Overlap(gains / scale, members(instance), membership(instance.clusters), scale)
