"""What a simulation found, as plain data whose size does not depend on the trace's length."""

from dataclasses import dataclass

BIN_WIDTH = 20  # m
BINS = 50
PERIOD = 0.1  # s
IN_TURNS = "in-turns"


@dataclass(frozen=True)
class Settings:
    """What was simulated. ``trace`` is a file's name; None means the freeway, at ``speed``."""

    trace: str | None
    speed: float | None
    subframes: int
    subchannels: int
    cluster_size: int
    overlap: float
    path_loss: str
    sigma: float
    decorrelation: float
    reach: float
    threshold_db: float
    seed: int
    time_limit: float | None


@dataclass(frozen=True)
class ReceptionCounts:
    """What became of messages: each pair of a sender and a receiver counts once a period."""

    received: int
    half_duplex: int
    interference: int
    range: int

    @property
    def pairs(self) -> int:
        return self.received + self.half_duplex + self.interference + self.range

    @property
    def ratio(self) -> float | None:
        """The packet reception ratio, if there was anyone to receive."""
        return self.received / self.pairs if self.pairs else None


@dataclass(frozen=True)
class Histogram:
    """How often each rounded value occurred, with the mean and maximum before rounding."""

    values: tuple[float, ...]
    counts: tuple[int, ...]
    mean: float
    maximum: float

    def quantile(self, share: float) -> float:
        """The least rounded value that at least ``share`` of the sample does not exceed."""
        wanted, seen = share * sum(self.counts), 0
        for value, count in zip(self.values, self.counts, strict=True):
            seen += count
            if seen >= wanted:
                return min(value, self.maximum)
        return self.maximum


@dataclass(frozen=True)
class SchedulerTotals:
    """One scheduler over all periods.

    Attributes
    ----------
    within_reach, by_distance
        All pairs within reach, and the pairs in each bin of 20 m.
    stretches
        ``within_reach`` for each of at most 16 runs of consecutive periods.
    planned_rate, achieved_rate
        Bit/s to each vehicle's listener: its weight, and its rate under the actual interference.
    seconds, late
        The time to allocate a period, and the periods in which it exceeded 100 ms.
    proven, mean_gap, worst_gap
        Periods proven optimal, and the relative gap to the certificate's bound.
    conflicts
        Conflicts inside clusters that the checker found in the scheduler's answers.
    rejected, unanswered, fault
        Periods with a wrong answer, those with none in time, and the first reason.
        Where there was no valid allocation, a random one went on the air.
    """

    scheduler: str
    within_reach: ReceptionCounts
    by_distance: tuple[ReceptionCounts, ...]
    stretches: tuple[ReceptionCounts, ...]
    planned_rate: Histogram
    achieved_rate: Histogram
    seconds: Histogram
    late: int
    proven: int
    mean_gap: float
    worst_gap: float
    conflicts: int
    rejected: int
    unanswered: int
    fault: str


@dataclass(frozen=True)
class Map:
    """The busiest period: positions in metres, and each cluster's indices into them."""

    period: int
    x: tuple[float, ...]
    y: tuple[float, ...]
    clusters: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Simulation:
    """A whole run. The first outcome is that of the solver that maximizes the sum rate.

    Attributes
    ----------
    periods, vehicles
        Periods with a vehicle on the road, and distinct ids in them.
    machine
        The processor and versions that the times belong to.
    """

    settings: Settings
    machine: str
    periods: int
    vehicles: int
    largest_cluster: int
    map: Map
    outcomes: tuple[SchedulerTotals, ...]
