"""What is known of each instance's optimum."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from v2vmatch.bench.analysis.records.timings import Case


class Assurance(StrEnum):
    """What is known of an instance's best answer, strongest first."""

    CERTIFICATE = "proven by certificate"
    ROUNDING = "proven up to rounding"
    AGREEMENT = "two exact solvers agree"
    BOUND = "within x% of a proven bound"
    NONE = "open"


class Shortfall(NamedTuple):
    """A heuristic's distance, as a share, from the proven bound and from the optimum if known."""

    proven: float
    true: float | None


class Proven(NamedTuple):
    """A certificate's size, and the seconds to find it and to check one answer against it."""

    complete: bool
    nodes: int
    prices: int
    find: float
    check: float | None


@dataclass(frozen=True)
class Settled:
    """What all solvers together established about one instance.

    Attributes
    ----------
    compared
        How many back ends of exact solvers gave a final answer that was upheld.
    gap
        The best answer's distance from the proven bound, as a share.
    shortfalls
        By heuristic.
    stuck
        The heuristics that found no allocation, although there is one.
    lp_gap
        The optimum's distance from the LP relaxation's, as a share, if both are known.
    proof
        None if the records do not say.
    served
        How many vehicles the best answer serves, and how many there are.
    """

    case: Case
    assurance: Assurance
    compared: int
    gap: float | None
    shortfalls: Mapping[str, Shortfall]
    stuck: frozenset[str]
    infeasible: bool
    lp_gap: float | None
    proof: Proven | None
    served: tuple[int, int] | None
