"""Joining positions in any order into segments. They are sorted on disk, so memory stays flat."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from enum import Enum

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.roads.traces.positions import (
    LONGEST_SEGMENT,
    Position,
    Segment,
    Trace,
    Unit,
)

_TABLES = """
CREATE TABLE position (time REAL, id TEXT, x REAL, y REAL, line INTEGER, PRIMARY KEY (time, id))
WITHOUT ROWID;
CREATE TABLE step (time REAL PRIMARY KEY) WITHOUT ROWID;
"""
_SEGMENTS = """
SELECT id, line, time, x, y, next_time, next_x, next_y, gap IS NOT NULL AND NOT ({absent})
FROM (
    SELECT id, line, time, x, y,
        lead(time) OVER track AS next_time,
        lead(x) OVER track AS next_x,
        lead(y) OVER track AS next_y,
        time - lag(time) OVER track AS before,
        lead(time) OVER track - time AS gap,
        lead(time, 2) OVER track - lead(time) OVER track AS after
    FROM position WINDOW track AS (PARTITION BY id ORDER BY time ROWS CURRENT ROW)
) AS segment
ORDER BY time, id
"""
_DURING = "EXISTS (SELECT 1 FROM {} WHERE time > segment.time AND time < next_time)"
_ALWAYS = f"gap > {LONGEST_SEGMENT} OR {_DURING.format('step')}"
_STEP = """
SELECT (max(time) - min(time)) / (count(*) - 1)
FROM position GROUP BY id ORDER BY count(*) DESC LIMIT 1
"""
_COUNTS = """
SELECT count(*), count(DISTINCT id), total(id NOT GLOB '*[^0-9.]*'), max(time) - min(time)
FROM position
"""


class Gaps(Enum):
    """Which gaps between two of a vehicle's positions take it off the road, as SQL."""

    NONE = "0"
    ANY_STEP = f"{_ALWAYS} OR {_DURING.format('position')}"
    # Vehicles need not be sampled at the same moments or rates, so a gap is an absence only if it
    # is over a second, thrice the vehicle's gaps on either side, and others were recorded in it.
    UNUSUAL = f"""{_ALWAYS} OR (
        gap > 1 AND gap > 3 * max(coalesce(before, after, gap), coalesce(after, before, gap))
        AND {_DURING.format("position")}
    )"""


@contextmanager
def scratch(name: str) -> Iterator[sqlite3.Connection]:
    """A database in a temporary file that removes itself."""
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            yield database
    except sqlite3.OperationalError as error:
        raise InputError(
            f"{name}: cannot sort the rows on disk ({error}). Point TMPDIR at a folder with room."
        ) from None


class Tracks:
    """Every vehicle's positions."""

    def __init__(self, database: sqlite3.Connection) -> None:
        database.executescript(_TABLES)
        self._run = database.execute

    def add(self, vehicle: str, position: Position, line: int) -> int | None:
        """Keep a position, or return the line that has the vehicle elsewhere at that time."""
        values = (position.time, vehicle, position.x, position.y, line)
        if self._run("INSERT OR IGNORE INTO position VALUES (?, ?, ?, ?, ?)", values).rowcount:
            return None
        query = "SELECT x, y, line FROM position WHERE time = ? AND id = ?"
        x, y, earlier = self._run(query, values[:2]).fetchone()
        return None if (x, y) == position[1:] else int(earlier)

    def add_step(self, time: float) -> None:
        """Keep a time at which a vehicle without a position is off the road."""
        self._run("INSERT OR IGNORE INTO step VALUES (?)", (time,))

    def counts(self) -> tuple[int, int, int, float]:
        """Positions, ids, positions whose id is a number, and seconds from first to last."""
        rows, ids, numbers, seconds = self._run(_COUNTS).fetchone()
        return rows, ids, int(numbers), seconds or 0.0

    def mean_step(self) -> float | None:
        """Seconds between the positions of the vehicle that has the most."""
        (step,) = self._run(_STEP).fetchone() or (None,)
        return None if step is None else float(step)

    def segments(self, gaps: Gaps, unit: Unit) -> Iterator[Segment]:
        """Each position's segment to its vehicle's next, in the order of time."""
        for vehicle, line, *cells, goes_on in self._run(_SEGMENTS.format(absent=gaps.value)):
            start = Position(*cells[:3])
            yield Segment(vehicle, start, Position(*cells[3:]) if goes_on else start, line, unit)


def noting_gaps(segments: Iterator[Segment], trace: Trace) -> Iterator[Segment]:
    """The same segments. One note, kept up to date, tells of vehicles that leave and return."""
    on_road, origin = set[str](), None
    gaps, index, first = 0, 0, ""
    with scratch(str(trace.path)) as database:
        database.execute("CREATE TABLE gone (id TEXT PRIMARY KEY, time REAL) WITHOUT ROWID")
        for segment in segments:
            vehicle, time = segment.vehicle, segment.start.time
            origin = time if origin is None else origin
            query = "SELECT time FROM gone WHERE id = ?"
            if vehicle not in on_road and (left := database.execute(query, (vehicle,)).fetchone()):
                if not gaps:
                    index, first = len(trace.notes), (
                        f"Vehicle {quote(vehicle)} was taken off the road during a gap in its "
                        f"positions, from {left[0] - origin:g} s to {time - origin:g} s after "
                        "the first position."
                    )  # fmt: skip
                gaps += 1
                more = f" There were {gaps:,} such gaps." if gaps > 1 else ""
                trace.notes[index : index + 1] = [first + more]
            if segment.end.time > time:
                on_road.add(vehicle)
            else:
                on_road.discard(vehicle)
                database.execute("INSERT OR REPLACE INTO gone VALUES (?, ?)", (vehicle, time))
            yield segment
