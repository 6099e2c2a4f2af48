"""Where a simulation's positions come from."""

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads import freeway
from v2vmatch.instances.roads.scenario import check_number
from v2vmatch.instances.roads.snapshot import PERIOD_MS, Snapshot
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace

FREEWAY_PERIODS = 100
_MOST_PERIODS = 10**12
_LONGEST_SKIP = 7 * 86400


@dataclass(frozen=True)
class Road:
    """So many ``periods`` after ``skip`` seconds: of a trace, or of the freeway at ``speed``."""

    trace: Trace | None = None
    periods: int | None = None
    speed: float | None = None
    skip: float = 0.0

    def __post_init__(self) -> None:
        if self.trace is not None and self.speed is not None:
            raise InputError("--speed belongs to the freeway, and a trace has its own. Drop one.")
        if self.periods is not None:
            check_number("periods", self.periods, 1, _MOST_PERIODS, whole=True)
        check_number("skip", self.skip, 0, _LONGEST_SKIP, "seconds")

    @property
    def freeway_speed(self) -> float:
        return freeway.SPEED if self.speed is None else self.speed

    @property
    def length(self) -> int | None:
        """The most periods, where that is known before reading."""
        return self.periods or (None if self.trace else FREEWAY_PERIODS)

    def snapshots(self, seed: int) -> Iterator[Snapshot]:
        first = math.ceil(round(self.skip * 1000 / PERIOD_MS, 4))
        if self.trace is None:
            drive = freeway.drive(seed, self.freeway_speed)
            return itertools.islice(drive, first, first + (self.length or 0))
        return itertools.islice(read_trace(self.trace, first), self.periods)


def trace_of(
    path: object,
    coordinates: str | None,
    decimal: str | None,
    encoding: str | None,
    columns: str | None,
) -> Trace | None:
    """The trace that a caller's arguments describe, or None for the freeway."""
    if is_frame(path):
        return Trace(Path("the DataFrame"), coordinates, decimal, encoding, columns, frame=path)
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
