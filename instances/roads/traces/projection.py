"""Longitude and latitude become metres or are refused. They are never taken for metres."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import CutOff, Position, Segment, Trace

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84
_FLAT = 300e3  # m from the origin, within which the plane shortens distances by at most 0.12%
_FARTHEST = 1e9  # m: no map's coordinates are larger
_SAMPLE = 1000  # segments
CRAWL = 0.01  # a second: in degrees this is faster than any vehicle, in metres slower
FASTEST = 100.0  # m/s, for the median of a trace

Point = tuple[float, float, float]


def in_metres(segments: Iterator[Segment], trace: Trace) -> Iterator[Segment]:
    """The segments on a plane: for degrees, the one touching the globe at the first position."""
    sample, segments = _split(segments)
    if not sample:
        raise InputError(f"{trace.path}: there is no vehicle in this trace. Export it again.")
    origin, degrees = sample[0].start, _are_degrees(sample, trace)
    if degrees:
        trace.notes.append(
            f"Degrees were projected to metres from longitude {origin.x:g}, latitude {origin.y:g}."
        )
    elif (speed := _median_speed(sample)) is not None and speed > FASTEST:
        trace.notes.append(f"Vehicles move at {speed:,.0f} m/s. Check the units and the ids.")
    for segment in itertools.chain(sample, segments):
        if (
            fault := _off_the_globe(segment.start, origin)
            if degrees
            else _off_the_map(segment.start)
        ):
            raise InputError(f"{trace.path}, line {segment.line}: {fault}")
        if degrees:
            segment = segment._replace(
                start=project(segment.start, origin), end=project(segment.end, origin)
            )
        yield segment


def _split(segments: Iterator[Segment]) -> tuple[list[Segment], Iterator[Segment]]:
    """The first segments, and the rest. Looking ahead does not bring an early end forward."""
    sample: list[Segment] = []

    def failing(error: CutOff) -> Iterator[Segment]:
        yield from ()
        raise error

    try:
        sample.extend(itertools.islice(segments, _SAMPLE))
    except CutOff as error:
        if not sample:
            raise
        return sample, failing(error)
    return sample, segments


def _are_degrees(sample: Sequence[Segment], trace: Trace) -> bool:
    unit = sample[0].unit
    if unit in ("metres", "degrees"):
        return unit == "degrees"
    looks = _look_like_degrees(sample)
    if unit == "geo" and looks is False:
        trace.notes.append(
            "SUMO was asked for degrees, but x and y behave like metres, as on a network without "
            "a projection. They were taken as metres. If that is wrong, pass --coordinates degrees"
        )
    elif unit == "unknown" and looks:
        raise InputError(
            f"{trace.path}: x and y look like longitude and latitude. Pass --coordinates degrees "
            "if x is the longitude, or else --coordinates metres. For a table with the latitude "
            "first, put in their numbers in --columns lat=COLUMN,lon=COLUMN"
        )
    return unit == "geo" and looks is not False


def project(position: Position, origin: Position) -> Position:
    """Metres east and north of the origin."""
    x, y, z = (a - b for a, b in zip(_point(position), _point(origin), strict=True))
    longitude, latitude = math.radians(origin.x), math.radians(origin.y)
    east = y * math.cos(longitude) - x * math.sin(longitude)
    outward = x * math.cos(longitude) + y * math.sin(longitude)
    return Position(position.time, east, z * math.cos(latitude) - outward * math.sin(latitude))


def _point(position: Position) -> Point:
    """Metres from the centre of the Earth."""
    longitude, latitude = math.radians(position.x), math.radians(position.y)
    radius = _EQUATOR / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    ring, height = radius * math.cos(latitude), radius * math.sin(latitude)
    return (
        ring * math.cos(longitude),
        ring * math.sin(longitude),
        height * (1 - _ECCENTRICITY_SQUARED),
    )


def is_on_the_globe(position: Position) -> bool:
    return abs(position.x) <= 360 and abs(position.y) <= 90


def _off_the_globe(position: Position, origin: Position) -> str | None:
    if not is_on_the_globe(position):
        return (
            f"{position.x:g}, {position.y:g} is no longitude and latitude. For metres, pass "
            "--coordinates metres. If a table has them the other way round, put in their numbers "
            "in --columns lat=COLUMN,lon=COLUMN"
        )
    if (metres := math.dist(_point(position), _point(origin))) > _FLAT:
        return (
            f"this is {metres / 1e3:,.0f} km from the first position, and one map holds "
            f"{_FLAT / 1e3:.0f} km. Remove the stray position, or split the trace. If these are "
            "no degrees, pass --coordinates metres"
        )
    return None


def _off_the_map(position: Position) -> str | None:
    if max(abs(position.x), abs(position.y)) > _FARTHEST:
        return f"{position.x:g}, {position.y:g} is no position in metres. Correct it."
    return None


def _median_speed(sample: Sequence[Segment]) -> float | None:
    """Of the vehicles that move."""
    speeds = [
        moved / (segment.end.time - segment.start.time)
        for segment in sample
        if (moved := math.dist(segment.start[1:], segment.end[1:]))
    ]
    return statistics.median(speeds) if speeds else None


def _look_like_degrees(sample: Sequence[Segment]) -> bool | None:
    """Small numbers do not tell: a short road has them too. Speeds do, or else spacings."""
    if any(max(abs(segment.start.x), abs(segment.start.y)) > 360 for segment in sample):
        return False
    if (speed := _median_speed(sample)) is not None:
        return speed < CRAWL
    places = np.unique([complex(segment.start.x, segment.start.y) for segment in sample])
    nearest = [np.partition(np.abs(places - place), 1)[1] for place in places if len(places) > 1]
    return bool(statistics.median(nearest) < 1) if nearest else None
