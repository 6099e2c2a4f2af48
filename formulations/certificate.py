"""What proves an optimum, an infeasibility or a max-min optimum."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError

PriceRows = Sequence[Sequence[Fraction | int | float | str] | Floats] | Floats
_CEILING = Fraction(1e300)


class Certificate:
    """A price for each cluster and subframe. Any prices >= 0 bound the optimum."""

    def __init__(self, prices: PriceRows) -> None:
        # Making fractions costs more than a whole solve, so it waits until they are asked for.
        self._given = prices

    @cached_property
    def prices(self) -> tuple[tuple[Fraction, ...], ...]:
        """``prices[cluster][subframe]`` as exact rationals, in terms of gains to maximize."""
        try:
            rows = (row.tolist() if isinstance(row, np.ndarray) else row for row in self._given)
            return tuple(tuple(Fraction(price) for price in row) for row in rows)
        except (TypeError, ValueError, ArithmeticError):
            raise InputError(
                "certificate: give a list of finite prices for each cluster."
            ) from None

    def rounded(self) -> Floats:
        """The prices as floats, cut off at 1e300."""
        if isinstance(self._given, np.ndarray):
            return self._given
        return np.array([[float(min(p, _CEILING)) for p in row] for row in self.prices])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self.prices == other.prices

    def __repr__(self) -> str:
        return f"Certificate(prices for {len(self._given)} cluster(s))"


@dataclass(frozen=True)
class InfeasibilityCertificate:
    """Vehicles of one cluster that together may use fewer subframes than they number."""

    vehicles: tuple[int, ...]


@dataclass(frozen=True)
class MaxMinCertificate:
    """Proves the best worst weight, and then the best sum.

    Attributes
    ----------
    worst
        The best worst weight.
    blocked
        Shows that the edges strictly better than ``worst`` allow no allocation.
    total
        Bounds the sum over the edges at least as good as ``worst``.
    """

    worst: float
    blocked: InfeasibilityCertificate
    total: Certificate


AnyCertificate = Certificate | InfeasibilityCertificate | MaxMinCertificate
