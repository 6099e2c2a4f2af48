"""Times taken under one set of conditions, and how the solvers compare in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from v2vmatch.bench.analysis.records.claims import GrowthClaim, PowerLaw
from v2vmatch.bench.sweep.records import Machine, Record

PERIOD = 0.1  # the paper allocates every 100 ms
PAPER_SIZE, PAPER_SUBCHANNELS = 100, 7
FORMULATIONS = {"pulp": "PuLP", "cpsat": "CP-SAT", "hungarian": "Hungarian"}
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
        On the wall clock. None unless every run was solved.
    failure
        The most common way in which runs were not solved, or empty.
    stages
        Build, solve and recover, over the solved runs. A stage that the solver did not tell is 0.
    gap
        Of the runs that timed out with an allocation, to the proven bound, as a share.
    """

    solver: str
    case: Case
    runs: int
    seconds: float | None
    slowest: float | None
    failure: str
    stages: tuple[float, float, float] | None
    memory: float | None
    counts: Mapping[str, int]
    gap: float | None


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
    """A geometric mean, as of quotients of times, with its 95% interval if the data give one."""

    value: float
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Lead:
    """The formulations on the instances that all of them solved.

    Attributes
    ----------
    case
        None if the instances are of several cases.
    times, ratio
        Each one's mean time, the fastest first; and the second's over the first's, on all the
        ``instances`` that these two solved.
    """

    case: Case | None
    instances: int
    times: Mapping[str, Ratio]
    ratio: Ratio


@dataclass(frozen=True)
class Step:
    """One solver's mean time, and its gain over the step before, with the cause of that."""

    solver: str
    name: str
    cause: str
    time: Ratio
    factor: Ratio | None


@dataclass(frozen=True)
class Breakdown:
    """Where the speed-up comes from. ``overall`` is the first step's time over the last's."""

    case: Case
    instances: int
    steps: tuple[Step, ...]
    overall: Ratio


@dataclass(frozen=True)
class SeedSpread:
    """A solver's least and greatest time over its own seeds, as means over a case's instances."""

    solver: str
    case: Case
    instances: int
    seeds: int
    fastest: float
    slowest: float
    censored: bool


@dataclass(frozen=True)
class Approach:
    """How one run came near the optimum.

    Attributes
    ----------
    gaps
        For each allocation that it found, the seconds and the distance to the proven bound.
    own_gap
        The last one's distance to the solver's own bound.
    """

    record: Record
    gaps: tuple[tuple[float, float], ...]
    own_gap: float | None
    primal_integral: float


@dataclass(frozen=True)
class Price:
    """The time of ``hungarian`` on a case, over its time at K = 1."""

    case: Case
    instances: int
    ratio: Ratio


@dataclass(frozen=True)
class Crossover:
    """The K from which the reduction costs more than the assignment; None if not up to ``most``."""

    case: Case
    most: int
    subchannels: Ratio | None


@dataclass(frozen=True)
class Rank:
    """An exact solver against the leader, in shifted geometric means on the instances of both.

    Attributes
    ----------
    censored
        Only this solver left instances unsolved, so its mean and ratio are lower bounds.
    failed
        How many of those it crashed on, declined or got wrong. They say nothing of its speed.
    """

    solver: str
    instances: int
    solved: int
    mean: float
    leader_mean: float
    ratio: Ratio
    censored: bool
    failed: int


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
    by_cpu
        Whether times are CPU times. If not, they are from the wall clock.
    showcase
        The case that the report quotes: the paper's size if the sweep has it.
    ranking
        The leader first.
    wall_leader
        Who leads on the wall clock, if the ranking's leader is first only because it waits.
    profiles
        Of all exact solvers, then of those that solve the reduced form.
    tuning, reductions
        Default against tuned CP-SAT; and, on overlapping clusters, full against reduced models.
    """

    conditions: Conditions
    timings: tuple[Timing, ...]
    curves: tuple[Curve, ...]
    by_cpu: bool
    showcase: Case
    lead: Lead | None
    breakdown: Breakdown | None
    claims: tuple[GrowthClaim, ...]
    price: Price | None
    crossover: Crossover | None
    ranking: tuple[Rank, ...]
    wall_leader: str | None
    profiles: tuple[Profile, ...]
    tuning: Duel | None
    reductions: tuple[Duel, ...]
    seed_spreads: tuple[SeedSpread, ...]
    approaches: tuple[Approach, ...]
