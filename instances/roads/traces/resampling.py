"""From segments at any times to a snapshot every 100 ms."""

import math
from collections.abc import Iterator

import numpy as np

from v2vmatch.instances.roads.snapshot import PERIOD_MS, Snapshot, check_crowd
from v2vmatch.instances.roads.traces.positions import Segment


def resample(segments: Iterator[Segment], name: str) -> Iterator[Snapshot]:
    """A snapshot for each period with a vehicle, counted from the first position.

    A vehicle is there from the period nearest its first position to the one nearest its last,
    so even the briefest visit shows.
    """
    coming = next(segments, None)
    origin = 0.0 if coming is None else coming.start.time

    def clock(time: float) -> float:
        """In periods. Rounding keeps 900.3 − 900.0 from falling short of three."""
        return round((time - origin) * 1000 / PERIOD_MS, 4)

    period, on_road = 0, dict[str, Segment]()
    while coming is not None or on_road:
        if coming is not None and not on_road:
            period = math.floor(clock(coming.start.time) + 0.5)
        now = dict(on_road)
        while coming is not None and (start := clock(coming.start.time)) < period + 0.5:
            on_road[coming.vehicle] = coming
            if start <= period or coming.vehicle not in now:
                now[coming.vehicle] = coming
            check_crowd(len(now), name)
            coming = next(segments, None)
        ids = tuple(sorted(now))  # so that the order of the file's rows changes nothing
        ways = [now[vehicle] for vehicle in ids]
        xy = [
            _position(segment, period, clock(segment.start.time), clock(segment.end.time))
            for segment in ways
        ]
        yield Snapshot(period, ids, np.array(xy))
        on_road = {
            v: segment for v, segment in on_road.items() if clock(segment.end.time) >= period + 0.5
        }
        period += 1


def _position(segment: Segment, period: int, start: float, end: float) -> tuple[float, float]:
    if period <= start or start == end:
        return segment.start.x, segment.start.y
    done = (period - start) / (end - start)
    return (
        segment.start.x + done * (segment.end.x - segment.start.x),
        segment.start.y + done * (segment.end.y - segment.start.y),
    )
