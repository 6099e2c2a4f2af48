"""The freeway drop of 3GPP TR 36.885: three lanes each way, with the ends joined."""

import itertools
from collections.abc import Iterator

import numpy as np

from v2vmatch.instances.roads.draws import Draw, stream
from v2vmatch.instances.roads.scenario import check_number
from v2vmatch.instances.roads.snapshot import PERIOD_MS, Snapshot, check_crowd

LENGTH = 2000.0  # m
LANES = 6
LANE_WIDTH = 4.0  # m
HEADWAY = 2.5  # s: the mean gap in a lane is this times the speed
SPEED = 70.0  # km/h


def drive(seed: int, speed: float = SPEED, vehicles: int | None = None) -> Iterator[Snapshot]:
    """Drop vehicles on the freeway and move them, without end.

    Parameters
    ----------
    speed
        In km/h. Slower traffic is denser.
    vehicles
        Drop exactly this many, on as much road as they fill at the same density.
        By default the road is 2000 m long and their number is Poisson.
    """
    check_number("speed", speed, 5, 300, "km/h")
    rng = stream(seed, Draw.DROP)
    metres_a_second = speed / 3.6
    density = LANES / (HEADWAY * metres_a_second)
    length = LENGTH if vehicles is None else vehicles / density
    count = vehicles or max(1, int(rng.poisson(density * length)))
    check_crowd(count, "freeway")
    yield from ring(rng, count, length, LANES, speed)


def ring(
    rng: np.random.Generator,
    count: int,
    length: float,
    lanes: int,
    speed: float,
    period_ms: int = PERIOD_MS,
) -> Iterator[Snapshot]:
    """So many vehicles on a road whose ends are joined, with half of the lanes each way."""
    # Given their number, the points of a Poisson process are uniform.
    start, lane = rng.uniform(0, length, count), rng.integers(lanes, size=count)
    step = np.where(lane < lanes // 2, 1, -1) * (speed / 3.6) * period_ms / 1000
    ids = tuple(f"v{i}" for i in range(count))
    for period in itertools.count():
        xy = np.column_stack([(start + period * step) % length, (lane + 0.5) * LANE_WIDTH])
        yield Snapshot(period, ids, xy, length)
