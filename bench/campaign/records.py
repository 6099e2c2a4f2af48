"""What a campaign found, and the intervals that its seeds give."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from v2vmatch.bench.roads.records import SchedulerTotals, Simulation
from v2vmatch.formulations.support.display import Tabular, as_frame
from v2vmatch.formulations.support.student import student_margin
from v2vmatch.formulations.support.wording import counted

if TYPE_CHECKING:
    from pandas import DataFrame


class Mean(NamedTuple):
    """A mean over seeds, and half the width of its 95% interval. One seed gives none."""

    value: float
    margin: float | None


def mean_of(values: Iterable[float | None]) -> Mean | None:
    """Student's interval over the values that there are."""
    sample = [value for value in values if value is not None]
    if len(sample) < 2:
        return Mean(sample[0], None) if sample else None
    error = statistics.stdev(sample) / math.sqrt(len(sample))
    return Mean(statistics.fmean(sample), student_margin(error, len(sample) - 1))


@dataclass(frozen=True, repr=False)
class Campaign(Tabular):
    """By the name of each road, its simulations in the order of the seeds."""

    runs: Mapping[str, tuple[Simulation, ...]]

    @property
    def first(self) -> Simulation:
        """A run, for the settings and schedulers that all share."""
        return next(iter(self.runs.values()))[0]

    @property
    def seeds(self) -> list[int]:
        return [run.settings.seed for run in next(iter(self.runs.values()))]

    @property
    def schedulers(self) -> list[str]:
        return [outcome.scheduler for outcome in self.first.outcomes]

    def density(self, road: str) -> float:
        """Vehicles a km, on average over the seeds."""
        mean = mean_of(run.density for run in self.runs[road])
        return mean.value if mean else 0.0

    def totals(self, road: str, scheduler: str) -> list[SchedulerTotals]:
        """One scheduler's on one road, for each seed."""
        return [run.outcomes[self.schedulers.index(scheduler)] for run in self.runs[road]]

    def ranked(self, road: str) -> dict[str, Mean]:
        """The reception ratios, best first, of the schedulers that never failed on this road."""
        found = {}
        for scheduler in self.schedulers:
            totals = self.totals(road, scheduler)
            mean = mean_of(each.reception_ratio for each in totals)
            if mean and not any(each.failed for each in totals):
                found[scheduler] = mean
        return dict(sorted(found.items(), key=lambda item: -item[1].value))

    def lead(self, road: str, one: str, other: str) -> Mean | None:
        """The difference in reception ratio, seed by seed, since both met the same channel."""
        pairs = zip(self.totals(road, one), self.totals(road, other), strict=True)
        ratios = ((a.reception_ratio, b.reception_ratio) for a, b in pairs)
        return mean_of(a - b for a, b in ratios if a is not None and b is not None)

    def rows(self) -> list[dict[str, Any]]:
        return [row for road, runs in self.runs.items() for run in runs for row in run.rows(road)]

    def to_frame(self) -> "DataFrame":
        """A row for each road, seed and scheduler, as in ``campaign.csv``."""
        return as_frame(self.rows())

    def _headline(self) -> str:
        sizes = f"{counted(len(self.runs), 'road')}, {counted(len(self.seeds), 'seed')}"
        return f"Campaign: {sizes}. Mean reception ratios, with half their 95% intervals."

    def _shown(self) -> "DataFrame":
        rows = []
        for road in self.runs:
            ranked, density = self.ranked(road), round(self.density(road), 1)
            for scheduler in self.schedulers:
                value, margin = ranked.get(scheduler, (None, None))
                names = {"road": road, "density": density, "scheduler": scheduler}
                rows.append(names | {"reception_ratio": value, "margin": margin})
        return as_frame(rows)
