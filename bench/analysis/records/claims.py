"""Fitted exponents, and what they say of the complexity claims."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from v2vmatch.bench.analysis.records.statements import STATEMENTS, Statement

Basis = Literal["counts", "time"]

LEAST_SIZES, LEAST_SPAN = 4, 4  # a verdict needs this many sizes, over at least this factor
SPAN = 20  # growth is asymptotic, and at small sizes the terms of lower order hide it
COUNT_TOLERANCE = 0.15
TIME_TOLERANCE = 0.3  # caches and call overhead bend the times of any real machine


class ClaimVerdict(StrEnum):
    """What the data say of a claim."""

    CONFIRMED = "confirmed"
    CORRECTED = "corrected"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"
    UNTESTABLE = "untestable"


class Relation(StrEnum):
    """How a claim ties the true exponent to the claimed one."""

    EQUAL = "equal to"  # Θ
    AT_MOST = "at most"  # O
    BELOW = "below"  # o


class Shape(StrEnum):
    """The curve that is fitted to find an exponent p."""

    POWER = "c·x^p"
    FIXED_COST = "a + c·x^p"
    LINE = "a + b·x"  # p is then the mean exponent, from the smallest x to the largest


@dataclass(frozen=True)
class PowerLaw:
    """``value ≈ fixed + coefficient · size ** exponent``.

    Attributes
    ----------
    low, high
        The exponent's 95% confidence interval; infinite when only two sizes were measured.
    sizes
        The sizes at which every run finished, in order.
    censored
        The further sizes that gave only a lower bound.
    """

    exponent: float
    low: float
    high: float
    coefficient: float
    sizes: tuple[float, ...]
    censored: tuple[float, ...] = ()
    fixed: float = 0.0

    @property
    def ample(self) -> bool:
        """Whether there are enough sizes, far enough apart, for a verdict."""
        return len(self.sizes) >= LEAST_SIZES and self.sizes[-1] >= LEAST_SPAN * self.sizes[0]

    @property
    def margin(self) -> float:
        """Half the confidence interval."""
        return (self.high - self.low) / 2

    def at(self, size: float) -> float:
        """The fitted value."""
        return float(self.fixed + self.coefficient * size**self.exponent)


@dataclass(frozen=True)
class Evidence:
    """One test of a claim: on one family, along N or K, by operation counts or by time.

    Attributes
    ----------
    held
        What stayed fixed, such as ``K = 7``.
    points
        The median at each size where every run finished.
    """

    basis: Basis
    family: str
    variable: Literal["N", "K"]
    held: str
    points: tuple[tuple[int, float], ...]
    fit: PowerLaw | None
    verdict: ClaimVerdict


@dataclass(frozen=True)
class GrowthClaim:
    """A statement about complexity, and every test of it that the sweep allows."""

    name: str
    evidence: tuple[Evidence, ...]
    by_construction: bool

    @property
    def statement(self) -> Statement:
        return STATEMENTS[self.name]

    def by(self, basis: Basis) -> list[Evidence]:
        return [item for item in self.evidence if item.basis == basis]

    def verdict_by(self, basis: Basis) -> ClaimVerdict:
        """Refuted if one family refutes it, confirmed if all confirm it."""
        found = {item.verdict for item in self.by(basis)}
        if ClaimVerdict.REFUTED in found:
            return ClaimVerdict.REFUTED
        return (
            ClaimVerdict.CONFIRMED
            if found == {ClaimVerdict.CONFIRMED}
            else ClaimVerdict.INCONCLUSIVE
        )

    @property
    def basis(self) -> Basis:
        """No machine disturbs counts, so they decide, unless they hold by construction."""
        return "counts" if self.by("counts") and not self.by_construction else "time"

    @property
    def verdict(self) -> ClaimVerdict:
        return self.verdict_by(self.basis)
