"""How long a simulation will take, from the number of vehicles, before it runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from v2vmatch.bench.schedulers.interface import Scheduler
from v2vmatch.bench.schedulers.records import Tuning
from v2vmatch.bench.schedulers.semi_persistent import settling_ms
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.snapshot import PERIOD_MS

# Seconds as a + b·n + c·n² for n thousand vehicles, fitted to the CPU times of 50 to 2,000 on the
# default grid. Most is the simulated channel, so the schedulers differ little.
_SCHEDULER_PERIOD = 0.002, 0.025, 0.05
_SETTLING_PERIOD = 0.0006, 0.0, 0.033


@dataclass(frozen=True)
class Estimate:
    """Seconds on one core, for so many vehicles at once. ``periods`` is None if not yet known."""

    vehicles: int
    settling: float
    period: float
    periods: int | None

    @property
    def seconds(self) -> float:
        """In all, with a trace of unknown length taken for 100 periods."""
        return self.settling + self.period * (self.periods or 100)

    def __str__(self) -> str:
        parts = [f"{roughly(self.settling)} for sensing to settle"] * (self.settling > 1)
        parts.append(f"{roughly(self.period)} a period")
        total = f", or {roughly(self.seconds)} in all" if self.periods else ""
        crowd = counted(self.vehicles, "vehicle")
        return f"With {crowd} at once, expect roughly {' and '.join(parts)}{total}."


def roughly(seconds: float) -> str:
    """In minutes or hours, where those are easier to read."""
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return duration(seconds, 1)


def estimate(
    vehicles: int, schedulers: Sequence[Scheduler], tuning: Tuning | None, periods: int | None
) -> Estimate:
    """Without ``tuning``, those that sense have settled."""

    def seconds(terms: Sequence[float]) -> float:
        return sum(term * (vehicles / 1000) ** power for power, term in enumerate(terms))

    sensing = sum(scheduler.sense is not None for scheduler in schedulers)
    settling = sensing * settling_ms(tuning) / PERIOD_MS if tuning else 0
    period = len(schedulers) * seconds(_SCHEDULER_PERIOD)
    return Estimate(vehicles, settling * seconds(_SETTLING_PERIOD), period, periods)


def announced(
    channels: Iterator[Channel],
    schedulers: Sequence[Scheduler],
    tuning: Tuning,
    periods: int | None,
    announce: Callable[[Estimate], None],
) -> Iterator[Channel]:
    """The same channels, with an estimate before the first, and whenever the traffic doubles."""
    most = 0
    for done, channel in enumerate(channels):
        if len(channel.earlier) >= 2 * most:
            most, left = len(channel.earlier), periods and periods - done
            announce(estimate(most, schedulers, None if done else tuning, left))
        yield channel
