"""What proves an optimum, an infeasibility, a max-min optimum or a partial allocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.tree import Tree

PriceRows = Sequence[Sequence[Fraction | int | float | str] | Floats] | Floats | Ints
_CEILING = Fraction(1e300)


def _exactly(price: Fraction | int | float | str) -> Fraction:
    """``Fraction`` alone would keep NumPy's integers as its terms, and those overflow."""
    value = price if type(price) is Fraction else Fraction(price)
    if type(value.numerator) is int and type(value.denominator) is int:
        return value
    return Fraction(int(value.numerator), int(value.denominator))


class Certificate:
    """A price for each cluster and subframe. Any prices >= 0 bound the optimum.

    Where clusters overlap, each of ``trees`` tightens the bound for some of the vehicles.
    """

    trees: tuple[Tree, ...] = ()
    _exponent: int | None = None

    def __init__(self, prices: PriceRows, trees: Sequence[Tree] = ()) -> None:
        # Making fractions costs more than a whole solve, so it waits until they are asked for.
        self._given = prices
        if trees:
            self.trees = tuple(trees)

    @classmethod
    def of_multiples(cls, whole: Ints, exponent: int) -> "Certificate":
        """The prices ``whole * 2**exponent``."""
        certificate = cls(whole)
        certificate._exponent = exponent
        return certificate

    @cached_property
    def prices(self) -> tuple[tuple[Fraction, ...], ...]:
        """``prices[cluster][subframe]`` as exact rationals, in terms of gains to maximize."""
        if self._exponent is not None:
            unit = Fraction(2) ** self._exponent
            return tuple(tuple(p * unit for p in row) for row in np.asarray(self._given).tolist())
        try:
            rows = (row.tolist() if isinstance(row, np.ndarray) else row for row in self._given)
            return tuple(tuple(map(_exactly, row)) for row in rows)
        except (TypeError, ValueError, ArithmeticError):
            raise InputError(
                "certificate: give a list of finite prices for each cluster."
            ) from None

    @property
    def floats(self) -> Floats | None:
        """The prices as they were given, if that was as a matrix of finite float64 values."""
        given = self._given
        if type(given) is not np.ndarray or given.dtype != np.float64 or given.ndim != 2:
            return None
        return np.asarray(given, np.float64) if np.isfinite(given).all() else None

    def rounded(self) -> Floats:
        """The prices as floats, cut off at 1e300."""
        if isinstance(self._given, np.ndarray) and self._given.dtype != object:
            floats = np.asarray(self._given, dtype=np.float64)
            return np.ldexp(floats, self._exponent) if self._exponent else floats
        return np.array([[float(min(p, _CEILING)) for p in row] for row in self.prices])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Certificate):
            return False
        return (self.prices, self.trees) == (other.prices, other.trees)

    def __repr__(self) -> str:
        return f"Certificate(prices for {len(self._given)} cluster(s), {len(self.trees)} tree(s))"


@dataclass(frozen=True)
class InfeasibilityCertificate:
    """Vehicles that cannot all be served.

    Either they are of one cluster, and may together use fewer subframes than they number.
    Or ``tree`` bounds their sum below 0 where every allowed edge gains 0.
    """

    vehicles: tuple[int, ...]
    tree: Tree | None = None


@dataclass(frozen=True)
class CompoundCertificate:
    """The base of every objective's certificate but the sum's. Its fields hold the others."""


@dataclass(frozen=True)
class MaxMinCertificate(CompoundCertificate):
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


@dataclass(frozen=True)
class PartialCertificate(CompoundCertificate):
    """Proves how few vehicles can be left out, and then the best sum.

    Attributes
    ----------
    unserved
        The least number of vehicles without a resource.
    count
        Bounds the sum by ``-unserved``, where an allowed edge gains 0 and being left out costs 1.
    penalty, total
        ``total`` bounds the sum where being left out costs ``penalty``, which may be any number.
    """

    unserved: int
    count: Certificate
    penalty: Fraction
    total: Certificate


AnyCertificate = Certificate | InfeasibilityCertificate | CompoundCertificate


def trees_of(certificate: AnyCertificate | None) -> tuple[Tree, ...]:
    """All trees of a certificate of any kind."""
    match certificate:
        case Certificate():
            return certificate.trees
        case InfeasibilityCertificate(tree=Tree() as tree):
            return (tree,)
        case CompoundCertificate():
            return tuple(tree for part in _parts(certificate) for tree in trees_of(part))
    return ()


def size_of(certificate: AnyCertificate | None) -> tuple[int, int]:
    """How many nodes its trees have, and how many prices it holds in all."""
    trees = trees_of(certificate)
    prices = sum(p.rounded().size for p in _parts(certificate) if isinstance(p, Certificate))
    return sum(len(t.nodes) for t in trees), prices + sum(t.price_count for t in trees)


def _parts(certificate: AnyCertificate | None) -> list[AnyCertificate | None]:
    if not isinstance(certificate, CompoundCertificate):
        return [certificate]
    fields = vars(certificate).values()
    return [part for f in fields if isinstance(f, AnyCertificate) for part in _parts(f)]
