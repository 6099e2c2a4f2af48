"""Form (6) on overlapping clusters, as the steps of the Lagrangian solver see it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import HEADROOM
from v2vmatch.solvers.assignment.matching import cluster_gains, members


@dataclass(frozen=True)
class Overlap:
    """``gains`` are each macro-vertex's best, divided by ``scale``."""

    gains: Floats
    clusters: list[Ints]
    scale: float

    def profits(self, prices: Floats) -> Floats:
        """Each gain less the prices of its vehicle's clusters."""
        profits = self.gains.copy()
        for vehicles, price in zip(self.clusters, prices, strict=True):
            profits[vehicles] -= price
        return profits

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
    gains, ordinary = cluster_gains(instance.weights, np.arange(instance.vehicles), instance.sign)
    if ordinary:
        return Overlap(gains, members(instance), 1.0)
    return Overlap(gains / HEADROOM, members(instance), HEADROOM)
