"""What a reproduction of the paper finds. Plain data only; rates are in Mbit/s."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from v2vmatch.bench.analysis.records import ClaimVerdict

# The paper's algorithms under our names. "max-min" is the optimum of that objective.
OPTIMUM, MAX_MIN, BOUND = "hungarian", "max-min", "unconstrained"
BASELINES = ("greedy", "random")

# How the paper's words become numbers: shares of the optimum's value.
EQUAL, SMALL = 0.01, 0.05


@dataclass(frozen=True)
class Claim:
    """A statement of the paper in our words, and what one run says of it."""

    id: str
    claim: str
    verdict: ClaimVerdict
    evidence: str


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% confidence interval.

    Too few samples make the interval infinite, and none make the mean NaN.
    """

    mean: float
    low: float
    high: float
    samples: int


@dataclass(frozen=True)
class Shot:
    """One algorithm on the instance of Figure 5. ``objective`` is exact, in bit/s."""

    solver: str
    rates: tuple[float, ...]
    objective: Fraction | None
    proven: bool
    jain: float


@dataclass(frozen=True)
class RateShares:
    """The share of vehicles at or below each rate, by algorithm."""

    rates: tuple[float, ...]
    shares: Mapping[str, tuple[Estimate, ...]]


@dataclass(frozen=True)
class Findings:
    """Figures 6 to 8 and the claims about Figures 5 to 8, under one family of rates.

    Attributes
    ----------
    clusters
        The number of full clusters drawn.
    measures
        By algorithm, then by measure: Figure 6.
    worst_by_density
        By algorithm, then by vehicles in the cluster: Figure 7.
    conflicts
        In one cluster of the unconstrained bound.
    """

    family: str
    summary: str
    clusters: int
    measures: Mapping[str, Mapping[str, Estimate]]
    worst_by_density: Mapping[str, Mapping[int, Estimate]]
    distribution: RateShares
    conflicts: Estimate
    claims: tuple[Claim, ...]


@dataclass(frozen=True)
class Count:
    """The operations that one stage of an algorithm made on one instance."""

    stage: str
    family: str
    vehicles: int
    subchannels: int
    operations: int


@dataclass(frozen=True)
class Reproduction:
    """One run of the whole paper.

    Attributes
    ----------
    topics
        Every claim, by topic.
    proofs_hold
        The exact solvers agree on Figure 5, and every certificate passed the checker.
    """

    runs: int
    seed: int
    one_shot: tuple[Shot, ...]
    main: Findings
    others: tuple[Findings, ...]
    counts: tuple[Count, ...]
    topics: Mapping[str, tuple[Claim, ...]]
    proofs_hold: bool

    @property
    def families(self) -> tuple[Findings, ...]:
        return (self.main, *self.others)

    @property
    def claims(self) -> list[Claim]:
        return [claim for claims in self.topics.values() for claim in claims]

    @property
    def tally(self) -> dict[ClaimVerdict, int]:
        """The number of claims with each verdict."""
        return {outcome: sum(c.verdict is outcome for c in self.claims) for outcome in ClaimVerdict}
