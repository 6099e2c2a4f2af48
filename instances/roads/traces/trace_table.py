"""The rows of a ``time,id,x,y`` table, in seconds and in metres or degrees."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote, unguard, whole
from v2vmatch.instances.files.tables.table_stream import Row, stream_rows
from v2vmatch.instances.roads.traces.positions import (
    LATEST,
    Position,
    Segment,
    Trace,
    clock_seconds,
)

_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "days": 86400.0}
_METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1e3, "cm": 0.01, "ft": 0.3048}
_DEGREES = {"deg": 1.0, "degrees": 1.0, "°": 1.0}
_UNIT = re.compile(r"[(\[]\s*(.*?)\s*[)\]]\s*$")


def _spelt(names: str, units: Mapping[str, float]) -> list[str]:
    return [f"{name} {unit}" for name in names.split() for unit in ("", *units)]


_COLUMNS = {
    "time": _spelt("time t timestamp timestep timestep_time datetime", _SECONDS),
    "id": ("vehicle", "vehicle_id", "vehicle_name", "veh", "veh_id", "car", "car_id", "track_id"),
    "x": _spelt("x vehicle_x pos_x x_pos position_x easting", _METRES | _DEGREES),
    "y": _spelt("y vehicle_y pos_y y_pos position_y northing", _METRES | _DEGREES),
    "longitude": _spelt("longitude lon long lng", _DEGREES),
    "latitude": _spelt("latitude lat", _DEGREES),
}


@dataclass(frozen=True)
class _Layout:
    """The two columns that hold the position, and the factors that their units need."""

    axes: tuple[str, str]
    to_seconds: float
    to_metres: float
    degrees: bool | None


def table_positions(trace: Trace) -> Iterator[Segment]:
    """Each row as a segment that ends where it starts, in the order of the file."""
    layout = None
    optional = ("x", "y", "longitude", "latitude")
    rows = stream_rows(
        trace.path, _COLUMNS, optional, decimal=trace.decimal, encoding=trace.encoding
    )
    for row in rows:
        if layout is None:
            layout = _layout(row, trace)
            trace.notes.extend(row.table.notes)
        if not any(name in row for name in ("id", *layout.axes)):
            continue  # SUMO's tables have such a row for each step without a vehicle
        x, y = (row.number(axis) * layout.to_metres for axis in layout.axes)
        position, name = Position(_seconds(row, layout.to_seconds), x, y), unguard(row.text("id"))
        # A spreadsheet may write the same id as 7 and as 7.0.
        vehicle = name if (number := whole(name)) is None else str(number)
        yield Segment(vehicle, position, position, row.line, layout.degrees)


def _layout(row: Row, trace: Trace) -> _Layout:
    present = row.header.columns.keys()
    plane, globe = {"x", "y"} <= present, {"longitude", "latitude"} <= present
    if not plane and not globe:
        raise InputError(
            f"{row.table.place(row.header.line)}: there are no columns x and y, nor longitude "
            "and latitude. Add them, or rename two."
        )
    seconds = _SECONDS[_unit(row, "time", _SECONDS) or "s"]
    if globe and (not plane or trace.coordinates == "degrees"):
        for axis in ("longitude", "latitude"):
            _unit(row, axis, _DEGREES)
        return _Layout(("longitude", "latitude"), seconds, 1.0, trace.in_degrees(True))
    known = _METRES | _DEGREES
    x, y = _unit(row, "x", known), _unit(row, "y", known)
    factor = known[x or "m"]
    if factor != known[y or "m"] or (x in _DEGREES) != (y in _DEGREES):
        raise InputError(
            f"{row.table.place(row.header.line)}: x and y differ in their units. Give both one."
        )
    degrees = trace.in_degrees(x in _DEGREES if x or y else None)
    return _Layout(("x", "y"), seconds, factor, degrees)


def _unit(row: Row, name: str, units: Mapping[str, float]) -> str | None:
    """The unit in a heading such as ``x (km)`` or ``time_ms``."""
    column = row.header.columns[name]
    heading = row.header.cells[column]
    if bracketed := _UNIT.search(heading):
        if (unit := bracketed[1].lower()) not in units:
            raise InputError(
                f"{row.table.place(row.header.line, column, heading)}: the unit {quote(unit)} is "
                f"not known. Use {', '.join(units)}, or none."
            )
        return unit
    spelt = next((s for s in _COLUMNS[name] if key(s) == key(heading)), "")
    return spelt.partition(" ")[2] or None


def _seconds(row: Row, factor: float) -> float:
    text = row.text("time")
    if ":" not in text:
        seconds = row.number("time") * factor
        if abs(seconds) >= LATEST:
            raise InputError(
                f"{row.place('time')}: {quote(text)} is too large for seconds. "
                'If these are milliseconds, name the column "time (ms)".'
            )
        return seconds
    if (moment := clock_seconds(text)) is None:
        raise InputError(
            f"{row.place('time')}: {quote(text)} is not a time. "
            "Give seconds, 08:15:00.1 or 2024-05-31 08:15:00.1."
        )
    return moment
