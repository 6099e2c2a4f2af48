"""The rows of a VIPR file, and the rules that make new ones of them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from v2vmatch.formulations.models.model import Model

Number = int | Fraction
Terms = Mapping[int, Number]  # by variable, or as multipliers by row


class Row(NamedTuple):
    terms: Terms
    side: Number


class Derivation:
    """Problem (3), and what has been derived from it. Row ``v`` is the bound ``x[v] >= 0``.

    Attributes
    ----------
    pairs
        Each variable's vehicle and subframe as one number, in rising order.
    vehicle, conflict
        The row (3b) of each vehicle, and the row (3c) of each cluster and subframe.
    """

    def __init__(self, edges: Model) -> None:
        self.edges, self.pairs = edges, edges.vehicle * edges.instance.subframes + edges.subframe
        self.constraints = [f"lower_{v} G 0 1 {v} 1" for v in range(len(edges))]
        self.derived: list[str] = []
        self._rows: dict[int, Row] = {}
        self.vehicle = [
            self._state(f"vehicle_{i} E", own) for i, own in enumerate(edges.by_vehicle())
        ]
        self.conflict = {
            (g, a): self._state(f"subframe_{g}_{a} L", there)
            for g, a, there in edges.by_macro_vertex()
        }

    def __getitem__(self, row: int) -> Row:
        return self._rows[row]

    def combine(self, multipliers: Terms) -> Row:
        terms: dict[int, Number] = defaultdict(int)
        for row, factor in multipliers.items():
            for v, coefficient in self._rows[row].terms.items() if factor else ():
                terms[v] += factor if coefficient == 1 else factor * coefficient
        return Row(terms, sum(factor * self._rows[row].side for row, factor in multipliers.items()))

    def cover(self, multipliers: dict[int, Number], target: Terms, vehicles: Iterable[int]) -> None:
        """Add each vehicle's row just so often that the combination reaches ``target``."""
        terms = self.combine(multipliers).terms
        for i in vehicles:
            own = self._rows[self.vehicle[i]].terms
            multipliers[self.vehicle[i]] = max(target.get(v, 0) - terms[v] for v in own)

    def at_most(
        self, target: Terms, multipliers: Terms, scale: Number = 1, rule: str = "lin"
    ) -> int:
        """Derive ``target <= ...`` from a combination that is nowhere below ``scale * target``."""
        side, reason = self.reason(target, multipliers, scale)
        side = side // 1 if rule == "rnd" else side
        return self.add(Row(target, side), "L", f"{rule} {listed(reason)}")

    def reason(self, target: Terms, multipliers: Terms, scale: Number) -> tuple[Number, Terms]:
        """The right side, and all multipliers over ``scale``. The bounds take off any excess."""
        terms, side = self.combine(multipliers)
        size = max(scale, -scale)
        bounds = {v: size * target.get(v, 0) - terms.get(v, 0) for v in {*terms, *target}}
        reason = {row: factor for row, factor in (bounds | {**multipliers}).items() if factor}
        if scale == 1:
            return side, reason
        return Fraction(side, scale), {row: Fraction(m, scale) for row, m in reason.items()}

    def assume(self, terms: Terms, side: int) -> tuple[int, int]:
        """The two cases ``terms <= side`` and ``terms >= side + 1``."""
        return self.add(Row(terms, side), "L", "asm"), self.add(Row(terms, side + 1), "G", "asm")

    def add(self, row: Row, sense: str, reason: str, spelled: str = "") -> int:
        number = len(self.constraints) + len(self.derived)
        self._rows[number] = row
        terms = spelled or listed(row.terms)
        self.derived.append(f"d{number} {sense} {row.side} {terms} {{ {reason} }} -1")
        return number

    def _state(self, head: str, variables: Iterable[int]) -> int:
        self._rows[len(self.constraints)] = row = Row(dict.fromkeys(variables, 1), 1)
        self.constraints.append(f"{head} 1 {listed(row.terms)}")
        return len(self.constraints) - 1


def listed(terms: Terms) -> str:
    pairs = [f"{index} {value}" for index, value in sorted(terms.items()) if value]
    return " ".join([str(len(pairs)), *pairs])


def exact(value: float | Fraction) -> Number:
    """Whole numbers as ``int``, which is many times faster."""
    numerator, denominator = value.as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)
