"""Where a simulation's positions come from."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads import freeway
from v2vmatch.instances.roads.scenario import check_number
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
        if self.periods is not None:
            check_number("periods", self.periods, 1, _MOST_PERIODS, whole=True)

    @property
    def freeway_speed(self) -> float:
        return freeway.SPEED if self.speed is None else self.speed

    def snapshots(self, seed: int) -> Iterator[Snapshot]:
        if self.trace is None:
            drive = freeway.drive(seed, self.freeway_speed)
            return itertools.islice(drive, self.periods or FREEWAY_PERIODS)
        return itertools.islice(read_trace(self.trace), self.periods)


def trace_of(
    path: object,
    coordinates: str | None,
    decimal: str | None,
    encoding: str | None,
    columns: str | None,
) -> Trace | None:
    """The trace that a caller's arguments describe, or None for the freeway."""
    if file := as_path("trace", path):
        return Trace(file, coordinates, decimal, encoding, columns)
    if coordinates or decimal or encoding or columns:
        raise InputError(
            "--columns, --coordinates, --decimal and --encoding describe a trace. Name one."
        )
    return None


def as_path(name: str, given: object) -> Path | None:
    if given is None or isinstance(given, str | os.PathLike):
        return None if given is None else Path(given)
    raise InputError(f"{name}: found a {type(given).__name__}. Give a path.")
