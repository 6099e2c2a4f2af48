"""What both trace readers deliver: recorded positions, in the order of time."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.options import ReadOptions

LONGEST_SEGMENT = 60.0  # s: across a longer gap, a straight line says nothing about the road
LATEST = 1e11  # s: after the year 5000, so a Unix time in milliseconds
_CLOCK = re.compile(r"(?:([0-9]{1,5}):)?([0-9]{1,5}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")
_COORDINATES = {"metres": False, "meters": False, "degrees": True}


@dataclass(frozen=True)
class Trace:
    """A trace file, and what the user says about it.

    Attributes
    ----------
    coordinates
        ``metres`` or ``degrees``, for x and y. None goes by what the file says.
    decimal, encoding
        Those of a table, where it leaves them open.
    notes
        What the reader assumed, for the user to see.
    """

    path: Path
    coordinates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        ReadOptions(decimal=self.decimal, encoding=self.encoding)  # refuses what no table takes
        if self.coordinates is not None and self.coordinates not in _COORDINATES:
            raise InputError(f"coordinates: found {self.coordinates!r}. Give metres or degrees.")

    def in_degrees(self, marked: bool | None) -> bool | None:
        """Whether positions are degrees, by the user's word and the file's. None if both lack."""
        stated = None if self.coordinates is None else _COORDINATES[self.coordinates]
        if marked is not None and stated not in (None, marked):
            raise InputError(
                f"{self.path}: the file says that it holds {'degrees' if marked else 'lengths'}. "
                "Leave out --coordinates."
            )
        return stated if marked is None else marked


class Position(NamedTuple):
    """A position at a time in seconds. With degrees, x is the longitude."""

    time: float
    x: float
    y: float


class Segment(NamedTuple):
    """A vehicle's way from one position to its next. Where it leaves the road, both are the same.

    Attributes
    ----------
    line
        Where the file has ``start``.
    degrees
        Whether x and y are degrees; None if nobody has said.
    """

    vehicle: str
    start: Position
    end: Position
    line: int
    degrees: bool | None


def clock_seconds(text: str) -> float | None:
    """The seconds of ``[days:]hours:minutes:seconds`` or of an ISO 8601 date with a time."""
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes = (int(part or 0) for part in clock.groups()[:3])
        return ((days * 24 + hours) * 60 + minutes) * 60 + float(clock[4].replace(",", "."))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
