"""What the analysis of a sweep finds. Plain data only."""

from dataclasses import dataclass
from enum import StrEnum


class Finding(StrEnum):
    """What the data say of a claim."""

    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"


class Relation(StrEnum):
    """How a claim ties the true exponent to the claimed one."""

    EQUAL = "equal to"  # Θ
    AT_MOST = "at most"  # O
    BELOW = "below"  # o


@dataclass(frozen=True)
class PowerLaw:
    """``value ≈ coefficient · size ** exponent``.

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

    def at(self, size: float) -> float:
        """The fitted value."""
        return float(self.coefficient * size**self.exponent)


@dataclass(frozen=True)
class Ruling:
    """A finding, and a sentence that says why."""

    finding: Finding
    reason: str
