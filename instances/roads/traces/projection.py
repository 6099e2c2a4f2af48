"""Longitude and latitude become metres or are refused. They are never taken for metres."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import Position, Segment, Trace

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84
_FLAT = 300e3  # m from the origin, within which the plane shortens distances by at most 0.12%
_FARTHEST = 1e9  # m: no map's coordinates are larger
_SAMPLE = 1000  # segments
_CRAWL = 0.01  # a second: in degrees this is faster than any vehicle, in metres slower

Point = tuple[float, float, float]


def in_metres(segments: Iterator[Segment], trace: Trace) -> Iterator[Segment]:
    """The segments on a plane: for degrees, the one touching the globe at the first position."""
    sample = list(itertools.islice(segments, _SAMPLE))
    if not sample:
        raise InputError(f"{trace.path}: there is no vehicle in this trace. Export it again.")
    origin, degrees = sample[0].start, sample[0].degrees
    if degrees is None and _look_like_degrees(sample):
        raise InputError(
            f"{trace.path}: x and y look like longitude and latitude. Pass --coordinates degrees "
            "if x is the longitude, or else --coordinates metres. In a table, the headings lon,lat "
            "or x (m),y (m) settle it too."
        )
    if degrees:
        trace.notes.append(
            f"Degrees were projected to metres from longitude {origin.x:g}, latitude {origin.y:g}."
        )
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


def _off_the_globe(position: Position, origin: Position) -> str | None:
    if abs(position.x) > 360 or abs(position.y) > 90:
        return (
            f"{position.x:g}, {position.y:g} is no longitude and latitude. "
            "Check that these are degrees, and in this order."
        )
    if (metres := math.dist(_point(position), _point(origin))) > _FLAT:
        return (
            f"this is {metres / 1e3:,.0f} km from the first position, and one map holds "
            f"{_FLAT / 1e3:.0f} km. Remove the stray position, or split the trace."
        )
    return None


def _off_the_map(position: Position) -> str | None:
    if max(abs(position.x), abs(position.y)) > _FARTHEST:
        return f"{position.x:g}, {position.y:g} is no position in metres. Correct it."
    return None


def _look_like_degrees(sample: Sequence[Segment]) -> bool:
    """Small numbers do not tell: a short road has them too. Speeds do, or else spacings."""
    if any(max(abs(segment.start.x), abs(segment.start.y)) > 360 for segment in sample):
        return False
    speeds = [
        moved / (segment.end.time - segment.start.time)
        for segment in sample
        if (moved := math.dist(segment.start[1:], segment.end[1:]))
    ]
    if speeds:
        return statistics.median(speeds) < _CRAWL
    places = np.unique([complex(segment.start.x, segment.start.y) for segment in sample])
    nearest = [np.partition(np.abs(places - place), 1)[1] for place in places if len(places) > 1]
    return bool(nearest and statistics.median(nearest) < 1)
