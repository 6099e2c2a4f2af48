"""Longitude and latitude become metres or are refused. They are never taken for metres."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import Fix, Leg, Trace

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84
_FLAT = 300e3  # m from the origin, within which the plane shortens distances by at most 0.12%
_FARTHEST = 1e9  # m: no map's coordinates are larger
_SAMPLE = 1000  # legs
_CRAWL = 0.01  # a second: in degrees this is faster than any vehicle, in metres slower

Point = tuple[float, float, float]


def in_metres(legs: Iterator[Leg], trace: Trace) -> Iterator[Leg]:
    """The legs on a plane. Degrees go onto the one that touches the globe at the first fix."""
    sample = list(itertools.islice(legs, _SAMPLE))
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
    for leg in itertools.chain(sample, legs):
        if fault := _off_the_globe(leg.start, origin) if degrees else _off_the_map(leg.start):
            raise InputError(f"{trace.path}, line {leg.line}: {fault}")
        if degrees:
            leg = leg._replace(start=project(leg.start, origin), end=project(leg.end, origin))
        yield leg


def project(fix: Fix, origin: Fix) -> Fix:
    """Metres east and north of the origin."""
    x, y, z = (a - b for a, b in zip(_point(fix), _point(origin), strict=True))
    longitude, latitude = math.radians(origin.x), math.radians(origin.y)
    east = y * math.cos(longitude) - x * math.sin(longitude)
    outward = x * math.cos(longitude) + y * math.sin(longitude)
    return Fix(fix.time, east, z * math.cos(latitude) - outward * math.sin(latitude))


def _point(fix: Fix) -> Point:
    """Metres from the centre of the Earth."""
    longitude, latitude = math.radians(fix.x), math.radians(fix.y)
    radius = _EQUATOR / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    ring, height = radius * math.cos(latitude), radius * math.sin(latitude)
    return (
        ring * math.cos(longitude),
        ring * math.sin(longitude),
        height * (1 - _ECCENTRICITY_SQUARED),
    )


def _off_the_globe(fix: Fix, origin: Fix) -> str | None:
    if abs(fix.x) > 360 or abs(fix.y) > 90:
        return (
            f"{fix.x:g}, {fix.y:g} is no longitude and latitude. "
            "Check that these are degrees, and in this order."
        )
    if (metres := math.dist(_point(fix), _point(origin))) > _FLAT:
        return (
            f"this is {metres / 1e3:,.0f} km from the first position, and one map holds "
            f"{_FLAT / 1e3:.0f} km. Remove the stray position, or split the trace."
        )
    return None


def _off_the_map(fix: Fix) -> str | None:
    if max(abs(fix.x), abs(fix.y)) > _FARTHEST:
        return f"{fix.x:g}, {fix.y:g} is no position in metres. Correct it."
    return None


def _look_like_degrees(sample: Sequence[Leg]) -> bool:
    """Small numbers do not tell: a short road has them too. Speeds do, or else spacings."""
    if any(max(abs(leg.start.x), abs(leg.start.y)) > 360 for leg in sample):
        return False
    speeds = [
        moved / (leg.end.time - leg.start.time)
        for leg in sample
        if (moved := math.dist(leg.start[1:], leg.end[1:]))
    ]
    if speeds:
        return statistics.median(speeds) < _CRAWL
    places = np.unique([complex(leg.start.x, leg.start.y) for leg in sample])
    nearest = [np.partition(np.abs(places - place), 1)[1] for place in places if len(places) > 1]
    return bool(nearest and statistics.median(nearest) < 1)
