"""What every trace reader delivers: recorded positions, in the order of time."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.roads.traces.columns import parse_columns

LONGEST_SEGMENT = 60.0  # s: across a longer gap, a straight line says nothing about the road
LATEST = 1e11  # s: after the year 5000, so a Unix time in milliseconds
_CLOCK = re.compile(r"(?:([0-9]{1,5}):)?([0-9]{1,5}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")
_POINT = re.compile(r"(?:point *z? *)?[(\[]?([^(\[\])]*)[)\]]?", re.IGNORECASE)

# What x and y are. "geo" is degrees unless they move like metres: SUMO notes its option
# --fcd-output.geo even when the network has no projection, and then writes metres.
Unit = Literal["metres", "degrees", "geo", "unknown"]
_COORDINATES: dict[str, Unit] = {"metres": "metres", "meters": "metres", "degrees": "degrees"}


@dataclass(frozen=True)
class Trace:
    """A trace file, and what the user says about it.

    Attributes
    ----------
    coordinates
        ``metres`` or ``degrees``, for x and y. It beats what the file says.
    decimal, encoding
        Those of a table, where it leaves them open.
    columns
        Which columns of a table hold what, as ``time=frame,id=2,x_ft=3,y_ft=4`` or ``id,time,x,y``.
    notes
        What the reader assumed, for the user to see.
    frame
        A data frame to read in place of the file. ``path`` then only names it.
    """

    path: Path
    coordinates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: str | None = None
    notes: list[str] = field(default_factory=list)
    frame: Any = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        ReadOptions(decimal=self.decimal, encoding=self.encoding)  # refuses what no table takes
        parse_columns(self.columns)
        if self.coordinates is not None and self.coordinates not in _COORDINATES:
            raise InputError(f"coordinates: found {self.coordinates!r}. Give metres or degrees.")

    @property
    def unit(self) -> Unit | None:
        """What the user says that x and y are."""
        return None if self.coordinates is None else _COORDINATES[self.coordinates]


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
    """

    vehicle: str
    start: Position
    end: Position
    line: int
    unit: Unit


class CutOff(InputError):
    """The file ends early, and what came before is sound."""


def check_size(name: str, size: int, limit: int) -> None:
    """Refuse a file of more than ``limit`` bytes."""
    if size > limit:
        raise InputError(
            f"{name}: this is larger than the limit of {limit // 2**20:,} MiB for this kind of "
            "file. Take a shorter part of the trace."
        )


def point_parts(cell: str) -> list[str]:
    """The two or three numbers of a cell such as ``POINT(44.5 11.3)``, or else none."""
    if not (match := _POINT.fullmatch(cell[:200].strip())):
        return []
    parts = [part.rstrip(",") for part in match[1].split()]
    if len(parts) == 1 and "." in cell and not is_number(parts[0]):
        parts = parts[0].split(",")
    return parts if len(parts) in (2, 3) and all(map(is_number, parts)) else []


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
