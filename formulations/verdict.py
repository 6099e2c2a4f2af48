"""What the checker found."""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Verdict:
    """The exact check of one allocation.

    Attributes
    ----------
    feasible
        Every vehicle has an allowed resource, and no cluster has a conflict.
    gap
        Distance from the objective to the certificate's bound; None without either.
    reason
        One sentence that explains the verdict.
    objective, bound
        The exact sum of the allocation's weights, and the bound on it, in the instance's sense.
    criterion
        The objective that was checked: ``sum``, ``max-min`` or ``partial``.
    beaten
        A better allocation is known, so the gap is not the certificate's fault alone.
    """

    feasible: bool
    gap: Fraction | None
    reason: str
    objective: Fraction | None = None
    bound: Fraction | None = None
    criterion: str = "sum"
    beaten: bool = False

    @property
    def optimal(self) -> bool:
        return self.gap == 0

    @property
    def relative_gap(self) -> float | None:
        """The gap as a share of the larger of bound and objective."""
        if self.gap is None or self.bound is None or self.objective is None:
            return None
        return _share(self.objective, self.bound)

    @property
    def distance(self) -> str:
        """A sentence on how far the allocation may be from the optimum."""
        if self.bound is None or self.objective is None:
            return self.reason
        return distance(self.objective, self.bound)


def distance(objective: Fraction, bound: Fraction) -> str:
    return f"Within {100 * _share(objective, bound):.3g}% of a proven bound."


def _share(objective: Fraction, bound: Fraction) -> float:
    gap = abs(bound - objective)
    return float(gap / max(abs(bound), abs(objective), gap or 1))


def plain(value: Fraction) -> int | float:
    """An exact value as a JSON number: an integer if it is one or outgrows float64."""
    return round(value) if value.denominator == 1 or abs(value) > 1e308 else float(value)


def show(value: Fraction | float) -> str:
    """A number for people: whole numbers in full, others to 17 digits at most."""
    number = plain(Fraction(value))
    if abs(number) < 1e21 and (number or not value):
        return repr(number)
    exact = Fraction(value)
    quotient = Context(prec=17).divide(Decimal(exact.numerator), Decimal(exact.denominator))
    return f"{quotient.normalize():g}"
