"""Joining rows in any order into segments. They are sorted on disk, so memory does not grow."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.roads.traces.positions import LONGEST_SEGMENT, Position, Segment, Trace

_TABLE = """
CREATE TABLE position (time REAL, id TEXT, x REAL, y REAL, line INTEGER, PRIMARY KEY (time, id))
WITHOUT ROWID
"""
# Vehicles need not be sampled at the same moments or rates, so a gap is an absence only if it is
# over a second, thrice the vehicle's gaps on either side, and others were recorded during it.
_SEGMENTS = """
SELECT id, line, time, x, y, next_time, next_x, next_y,
    gap <= :longest AND (
        gap <= 1 OR gap <= 3 * max(coalesce(before, after, gap), coalesce(after, before, gap))
        OR NOT EXISTS (SELECT 1 FROM position WHERE time > segment.time AND time < next_time)
    )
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
_STEP = """
SELECT (max(time) - min(time)) / (count(*) - 1)
FROM position GROUP BY id ORDER BY count(*) DESC LIMIT 1
"""
_SHORTEST_STEP = 0.0009  # s: no simulator or receiver records more often than every millisecond


def joined(rows: Iterable[Segment], trace: Trace) -> Iterator[Segment]:
    """Each row's segment to its vehicle's next row, in the order of time."""
    name, degrees = str(trace.path), None
    try:
        with closing(sqlite3.connect("")) as scratch:  # a temporary file that removes itself
            scratch.execute(_TABLE)
            for row in rows:
                _insert(scratch, row, name)
                degrees = row.degrees
            _check_step(scratch, trace)
            for vehicle, line, *cells, goes_on in scratch.execute(
                _SEGMENTS, {"longest": LONGEST_SEGMENT}
            ):
                start = Position(*cells[:3])
                yield Segment(
                    vehicle, start, Position(*cells[3:]) if goes_on else start, line, degrees
                )
    except sqlite3.OperationalError as error:
        raise InputError(
            f"{name}: cannot sort the rows on disk ({error}). Point TMPDIR at a folder with room."
        ) from None


def _check_step(scratch: sqlite3.Connection, trace: Trace) -> None:
    """Catch times that are not seconds, by the mean step of the vehicle with the most rows."""
    (step,) = scratch.execute(_STEP).fetchone() or (None,)
    if step is not None and step < _SHORTEST_STEP:
        raise InputError(
            f"{trace.path}: a vehicle's rows are {step:.2g} s apart, so the times are hardly "
            'seconds. If they are a spreadsheet\'s dates, name the column "time (days)".'
        )
    if step is not None and step > LONGEST_SEGMENT:
        trace.notes.append(
            f"A vehicle's rows are {step:,.0f} s apart, too far to fill in the periods between. "
            'If the times are milliseconds, name the column "time (ms)".'
        )


def _insert(scratch: sqlite3.Connection, row: Segment, name: str) -> None:
    time, x, y = row.start
    values = (time, row.vehicle, x, y, row.line)
    if scratch.execute("INSERT OR IGNORE INTO position VALUES (?, ?, ?, ?, ?)", values).rowcount:
        return
    query = "SELECT x, y, line FROM position WHERE time = ? AND id = ?"
    *position, line = scratch.execute(query, values[:2]).fetchone()
    if position != [x, y]:
        raise InputError(
            f"{name}, line {row.line}: vehicle {quote(row.vehicle)} is somewhere else at the same "
            f"time in line {line}. Keep one row, or give the times more digits."
        )
