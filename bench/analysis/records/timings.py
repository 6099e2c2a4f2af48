"""Times taken under one set of conditions, and how the solvers compare in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from v2vmatch.bench.analysis.records.claims import GrowthClaim, PowerLaw
from v2vmatch.bench.sweep.records import Machine

PERIOD = 0.1  # the paper allocates every 100 ms
PAPER_SIZE, PAPER_SUBCHANNELS = 100, 7
SHIFT = 1e-5  # seconds; the customary 10 s would hide every difference between fast solvers


class Case(NamedTuple):
    """Instances that differ only in their seed."""

    family: str
    size: int
    subchannels: int
    overlap: float


class Conditions(NamedTuple):
    """All that must be equal before two timings may be pooled."""

    machine: Machine
    threads: int
    jobs: int
    time_limit: float
    memory_limit: int


@dataclass(frozen=True)
class Timing:
    """One solver on one case: medians over the seeds.

    Attributes
    ----------
    seconds
        Unsolved runs count as slower than any other. None if the median falls on one.
    slowest
        None unless every run was solved.
    failure
        The most common way in which runs were not solved, or empty.
    stages
        Build, solve and recover, over the solved runs.
    """

    solver: str
    case: Case
    runs: int
    seconds: float | None
    slowest: float | None
    failure: str
    stages: tuple[float, float, float] | None
    memory: float | None


@dataclass(frozen=True)
class Curve:
    """One solver on one family, as N grows.

    Attributes
    ----------
    reach
        The largest N up to which every run ended inside the period; None if the first did not.
    """

    solver: str
    family: str
    timings: tuple[Timing, ...]
    fit: PowerLaw | None
    reach: int | None

    @property
    def reach_is_open(self) -> bool:
        """Whether the sweep ended before the solver outgrew the period."""
        return self.reach == self.timings[-1].case.size


@dataclass(frozen=True)
class Ratio:
    """A quotient of times, with its 95% confidence interval if the data give one."""

    value: float
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Rank:
    """An exact solver against the leader, in shifted geometric means on the instances of both.

    Attributes
    ----------
    censored
        Only this solver left instances unsolved, so its mean and ratio are lower bounds.
    """

    solver: str
    instances: int
    solved: int
    mean: float
    leader_mean: float
    ratio: Ratio
    censored: bool


@dataclass(frozen=True)
class Profile:
    """For each solver, its time over the best time on each instance it solved, in order.

    Attributes
    ----------
    left_out
        The solvers that were given too few of the others' instances.
    """

    instances: int
    ratios: Mapping[str, tuple[float, ...]]
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class Duel:
    """Two variants of a solver on the instances that both tried.

    Attributes
    ----------
    times
        A pair for each instance. None stands for a time-out.
    speedup
        The first's time over the second's, on the instances that both solved.
    """

    first: str
    second: str
    times: tuple[tuple[float | None, float | None], ...]
    speedup: Ratio | None


@dataclass(frozen=True)
class Study:
    """The timings taken under one set of conditions.

    Attributes
    ----------
    showcase
        The case that the report quotes: the paper's size if the sweep has it.
    ranking
        The leader first.
    profiles
        Of all exact solvers, then of those that solve the reduced form.
    tuning, reductions
        Default against tuned CP-SAT; and, on overlapping clusters, full against reduced models.
    """

    conditions: Conditions
    timings: tuple[Timing, ...]
    curves: tuple[Curve, ...]
    showcase: Case
    claims: tuple[GrowthClaim, ...]
    ranking: tuple[Rank, ...]
    profiles: tuple[Profile, ...]
    tuning: Duel | None
    reductions: tuple[Duel, ...]
