"""Form (6) on overlapping clusters, as the steps of the Lagrangian solver see it."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import numpy as np
from scipy import sparse

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.matching import cluster_gains, members

_HEADROOM = 2.0**130  # so that gains less the prices of many clusters still suit the kernels


@dataclass(frozen=True)
class Overlap:
    """``gains`` are each subframe's best, divided by ``scale``.

    ``member[i, g]`` is 1 if vehicle ``i`` is in cluster ``g``.
    """

    gains: Floats
    clusters: list[Ints]
    member: sparse.csr_array
    scale: float

    def profits(self, prices: Floats) -> Floats:
        """Each gain less the prices of its vehicle's clusters."""
        return np.asarray(self.gains - self.member @ prices)

    def bound(self, prices: Floats) -> float:
        """The certificate's bound, in floats."""
        return float(self.profits(prices).max(axis=1).sum() + prices.sum())

    def value(self, subframe: Ints) -> float:
        return float(self.gains[np.arange(len(subframe)), subframe].sum())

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
    return Overlap(gains / scale, members(instance), membership(instance), scale)


def membership(instance: Instance) -> sparse.csr_array:
    """Vehicles × clusters."""
    vehicles = np.fromiter(chain.from_iterable(instance.clusters), np.int64)
    starts = np.cumsum([0, *map(len, instance.clusters)])
    return sparse.csc_array((np.ones(len(vehicles)), vehicles, starts)).tocsr()
