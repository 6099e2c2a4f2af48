"""What a reproduction of the paper finds. Plain data only; rates are in Mbit/s."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.analysis.records.statements import STATEMENTS, Statement

# The paper's algorithms under our names. "max-min" is the optimum of that objective.
OPTIMUM, MAX_MIN, BOUND = "hungarian", "max-min", "unconstrained"
EXACT = (OPTIMUM, "exhaustive", "pulp", "cpsat")
BASELINES = ("greedy", "random")

Cost = tuple[str, str, int, int, float | None]  # of a stage, on a family, at N and K

# How the paper's words become numbers: shares of the optimum's value.
EQUAL, SMALL = 0.01, 0.05


@dataclass(frozen=True)
class Claim:
    """What one run says of the statement with this id."""

    id: str
    verdict: ClaimVerdict
    observed: str

    @property
    def statement(self) -> Statement:
        return STATEMENTS[self.id]

    @property
    def evidence(self) -> str:
        """What was observed, then what that means for a claim that does not hold as stated."""
        endings = {
            ClaimVerdict.CORRECTED: f" Correction: {self.statement.correction}",
            ClaimVerdict.INCONCLUSIVE: " Not reproduced here; the paper's SINR may differ.",
        }
        return self.observed + endings.get(self.verdict, "")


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
    distribution
        By algorithm, then by rate, the share of vehicles at or below it: Figure 8.
    conflicts
        In one cluster of the unconstrained bound.
    """

    family: str
    summary: str
    clusters: int
    measures: Mapping[str, Mapping[str, Estimate]]
    worst_by_density: Mapping[str, Mapping[int, Estimate]]
    distribution: Mapping[str, Mapping[float, Estimate]]
    conflicts: Estimate
    claims: tuple[Claim, ...]


@dataclass(frozen=True)
class Reproduction:
    """One run of the whole paper.

    Attributes
    ----------
    topics
        Every claim, by topic.
    proofs_hold
        The exact solvers agree on Figure 5, and no solver's answer was judged wrong.
    """

    runs: int
    seed: int
    one_shot: tuple[Shot, ...]
    main: Findings
    others: tuple[Findings, ...]
    operations: tuple[Cost, ...]
    seconds: tuple[Cost, ...]
    topics: Mapping[str, tuple[Claim, ...]]
    proofs_hold: bool

    @property
    def families(self) -> tuple[Findings, ...]:
        return (self.main, *self.others)

    @property
    def claims(self) -> list[Claim]:
        return [claim for claims in self.topics.values() for claim in claims]

    def claims_of(self, source: str) -> list[Claim]:
        """The claims of the ``paper``, or ``ours``."""
        return [claim for claim in self.claims if claim.statement.source == source]
