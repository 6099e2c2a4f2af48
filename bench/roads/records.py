"""What a simulation found, as plain data whose size does not depend on the trace's length."""

import itertools
import statistics
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.support.display import Tabular, as_frame
from v2vmatch.formulations.support.wording import counted

if TYPE_CHECKING:
    from pandas import DataFrame

BIN_WIDTH = 20  # m
BINS = 50
PERIOD = 0.1  # s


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
    awareness_range: float | None = None
    tuning: Tuning | None = None
    skip: float = 0.0
    power: float = 23.0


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
    def avoidable(self) -> int:
        """The losses that another allocation might have prevented."""
        return self.half_duplex + self.interference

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


@dataclass(frozen=True, repr=False)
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
    expected_receptions
        Within reach, on average over the fading. Records of format 1 lack this and all that follow.
    mean_power_dbm
        The mean sending power, averaged in mW.
    inter_reception_time, data_age
        Seconds, for the pairs within the awareness range. None if no pair had two receptions.
    busy_ratio
        The share of resources on which a vehicle senses more than −94 dBm in a period.
    blind_spots
        The share of those pairs that have had no reception for 1, 2, … 100 periods or more.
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
    kind: Kind
    expected_receptions: float | None = None
    mean_power_dbm: float | None = None
    inter_reception_time: Histogram | None = None
    data_age: Histogram | None = None
    busy_ratio: Histogram | None = None
    blind_spots: tuple[float, ...] | None = None

    @property
    def failed(self) -> int:
        """The periods with a wrong answer or none. A scheduler with any is not ranked."""
        return self.rejected + self.unanswered

    @property
    def answered(self) -> bool:
        """False if only random allocations went on the air for it. No message is then counted."""
        return not self.failed or any(counts.pairs for counts in self.by_distance)

    @property
    def reception_ratio(self) -> float | None:
        return self.within_reach.ratio

    @property
    def range_90(self) -> float | None:
        """The metres at which the reception ratio falls through 90%; the mean of all crossings."""
        curve = [
            ((index + 0.5) * BIN_WIDTH, counts.received / counts.pairs - 0.9)
            for index, counts in enumerate(self.by_distance)
            if counts.pairs
        ]
        steps = list(itertools.pairwise(curve))
        if not any(a >= 0 > b for (_, a), (_, b) in steps):
            return None
        return statistics.fmean(
            x + (y - x) * a / (a - b) for (x, a), (y, b) in steps if (a >= 0) != (b >= 0)
        )

    def metrics(self) -> dict[str, Any]:
        """A row of a tidy table. Histograms give their means, and None is nothing to measure."""
        counts = self.within_reach

        def mean(sample: Histogram | None) -> float | None:
            return sample.mean if sample and sample.counts else None

        return {
            "scheduler": self.scheduler,
            "reception_ratio": self.reception_ratio,
            "range_90": self.range_90,
            "pairs": counts.pairs,
            "lost_half_duplex": counts.half_duplex,
            "lost_interference": counts.interference,
            "lost_range": counts.range,
            "inter_reception_time": mean(self.inter_reception_time),
            "data_age": mean(self.data_age),
            "blind_1s": self.blind_spots[round(1 / PERIOD) - 1] if self.blind_spots else None,
            "busy_ratio": mean(self.busy_ratio),
            "planned_rate": mean(self.planned_rate),
            "achieved_rate": mean(self.achieved_rate),
            "mean_power_dbm": self.mean_power_dbm,
            "mean_gap": self.mean_gap if self.answered else None,
            "conflicts": self.conflicts,
            "failed": self.failed,
            "seconds": self.seconds.mean,
        }

    def __repr__(self) -> str:
        return f"SchedulerTotals({self.scheduler!r}, {self.within_reach}, failed={self.failed})"


@dataclass(frozen=True)
class Map:
    """The busiest period: positions in metres, and each cluster's indices into them."""

    period: int
    x: tuple[float, ...]
    y: tuple[float, ...]
    clusters: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, repr=False)
class Simulation(Tabular):
    """A whole run, with the totals of each scheduler in ``outcomes``.

    Attributes
    ----------
    periods, vehicles
        Periods with a vehicle on the road, and distinct ids in them.
    machine
        The processor and versions that the times belong to.
    reception_bound
        The expected receptions within reach if nobody interfered. No scheduler can expect more.
    notes
        What the reader of the trace assumed, and what may mislead.
    """

    settings: Settings
    machine: str
    periods: int
    vehicles: int
    largest_cluster: int
    map: Map
    outcomes: tuple[SchedulerTotals, ...]
    reception_bound: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def ranked(self) -> tuple[SchedulerTotals, ...]:
        """The schedulers that never failed."""
        return tuple(outcome for outcome in self.outcomes if not outcome.failed)

    @property
    def road(self) -> str:
        return self.settings.trace or f"freeway at {self.settings.speed:g} km/h"

    @property
    def density(self) -> float | None:
        """Vehicles a km: a sender's mean neighbours within reach, over twice the reach.

        A trace has no length to divide by. On a straight road this is the usual figure.
        """
        for outcome in self.outcomes:
            if messages := sum(outcome.achieved_rate.counts):
                return 1000 * outcome.within_reach.pairs / messages / (2 * self.settings.reach)
        return None

    def rows(self, road: str | None = None) -> list[dict[str, Any]]:
        """The rows of ``to_frame``, perhaps under another name for the road."""
        run = {"road": road or self.road, "density": self.density, "seed": self.settings.seed}
        sizes = {"vehicles": self.vehicles, "periods": self.periods}
        return [run | outcome.metrics() | sizes for outcome in self.outcomes]

    def to_frame(self) -> "DataFrame":
        """A row for each scheduler, with the columns of ``campaign.csv``."""
        return as_frame(self.rows())

    def _headline(self) -> str:
        sizes = f"{counted(self.vehicles, 'vehicle')}, {counted(self.periods, 'period')}"
        return f"Simulation: {self.road}, {sizes}, seed {self.settings.seed}."

    def _shown(self) -> "DataFrame":
        columns = ["scheduler", "reception_ratio", "range_90", "data_age", "conflicts", "failed"]
        return self.to_frame()[columns]
