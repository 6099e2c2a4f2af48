"""Where a simulation's positions come from."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads import freeway
from v2vmatch.instances.roads.snapshot import Snapshot
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace

FREEWAY_PERIODS = 100
_MOST_PERIODS = 10**12


@dataclass(frozen=True)
class Road:
    """The first ``periods`` of a trace, or without one of the freeway at ``speed`` km/h."""

    trace: Trace | None = None
    periods: int | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        if self.trace is not None and self.speed is not None:
            raise InputError("--speed belongs to the freeway, and a trace has its own. Drop one.")
        if self.periods is not None and not 1 <= self.periods <= _MOST_PERIODS:
            raise InputError(f"periods: found {self.periods}. Give a whole number from 1 to 10^12.")

    @property
    def freeway_speed(self) -> float:
        return freeway.SPEED if self.speed is None else self.speed

    def snapshots(self, seed: int) -> Iterator[Snapshot]:
        if self.trace is None:
            drive = freeway.drive(seed, self.freeway_speed)
            return itertools.islice(drive, self.periods or FREEWAY_PERIODS)
        return itertools.islice(read_trace(self.trace), self.periods)
