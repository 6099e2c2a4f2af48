"""Telling vehicles from the others in a table, and what a drone recording says about itself."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.tables.table_stream import Row, stream_rows
from v2vmatch.instances.roads.traces.cells import RowReader, vehicle_of
from v2vmatch.instances.roads.traces.dialects import PLAIN
from v2vmatch.instances.roads.traces.layout import Layout
from v2vmatch.instances.roads.traces.positions import Trace, check_size

MAX_META_BYTES = 2**26
_SUMO_PERSONS = {"DEFAULT_PEDTYPE", "DEFAULT_CONTAINERTYPE"}
_PERSONS = {"pedestrian", "person", "pedestrianbicycle", *map(key, _SUMO_PERSONS)}
# A drone's recording has a track for each trailer, which would be a second radio on its vehicle.
_NO_RADIO = {"bicycle", "trailer", *_PERSONS}
_NOTHING_TELLS = "No column tells persons from vehicles, so every id was taken for a vehicle."

Test = Callable[[Row], bool]


def others(layout: Layout, reader: RowReader, trace: Trace) -> tuple[str, Test]:
    """In words and as a test, the rows that are not a vehicle's."""
    columns, no_radio = layout.header.columns, "pedestrians, bicycles and trailers"
    if layout.dialect.sumo:
        return "persons and containers", _sumo_persons(layout, reader, trace)
    if layout.dialect.drone and (path := _beside(trace.path, "tracksMeta")):
        tracks = _meta_rows(path, {"id": ("trackId",), "class": ()})
        left_out = {vehicle_of(row) for row in tracks if key(row.text("class")) in _NO_RADIO}
        return f"{no_radio}, by {path.name}", lambda row: vehicle_of(row) in left_out
    if layout.dialect.drone and "type" in columns:
        return no_radio, lambda row: _holds(row, "type", _NO_RADIO)
    if "length" in columns:
        trace.notes.append(
            "No tracksMeta file is beside the trace, so a trailer counts as a vehicle."
        )
        words = "road users of length 0, such as pedestrians"
        return words, lambda row: "length" in row and row.number("length") == 0
    if layout.dialect is PLAIN and not columns.keys() & {"type", "tag"}:
        trace.notes.append(_NOTHING_TELLS)
    return "pedestrians", lambda row: _holds(row, "type", _PERSONS) or _is_tagged(row)


def _holds(row: Row, column: str, words: set[str]) -> bool:
    return column in row and key(row.text(column)) in words


def _is_tagged(row: Row) -> bool:
    """SUMO's attribute ``tag`` is the name that the row's element has in XML."""
    return _holds(row, "tag", {"person", "container"})


def _sumo_persons(layout: Layout, reader: RowReader, trace: Trace) -> Test:
    """A person has an edge and no lane. In a mesoscopic run so has a vehicle, and types decide."""
    columns = layout.header.columns

    def walks(row: Row) -> bool:
        return "lane" not in row and ("edge" in row or "edge" not in columns)

    def users() -> Iterator[Row]:
        return (row for row in reader.rows() if not reader.is_empty(row))

    if "tag" in columns and any("tag" in row for row in users()):
        return _is_tagged
    if columns.keys() & {"lane", "edge"} and not all(map(walks, users())):
        return walks
    person_first = key(layout.header.cells[columns["id"]]) in ("personid", "containerid")
    if "type" not in columns:
        if person_first and not layout.is_named("id"):
            raise InputError(
                f"{trace.path}: there are persons, and no lane or type tells them from vehicles. "
                "Add lane to SUMO's --fcd-output.attributes, or take all for vehicles with "
                f"{layout.flag('id')}"
            )
        if not {"personid", "vehicleid"} <= set(map(key, layout.header.cells)):
            trace.notes.append(f"{_NOTHING_TELLS} Add lane to SUMO's --fcd-output.attributes.")
        return lambda row: False
    types = set(_SUMO_PERSONS)
    if person_first and (first := next(users(), None)) and "type" in first:
        types.add(first.text("type"))
    trace.notes.append(
        f"No row has a lane, so only the types {', '.join(sorted(types))} were taken for persons."
    )
    return lambda row: "type" not in row or row.text("type") in types


def with_frame_rate(layout: Layout, trace: Trace) -> Layout:
    """The layout with the rate of its recording, unless the user has given one."""
    if (
        not layout.dialect.drone
        or layout.names_unit("time")
        or not layout.time_unit.endswith("fps")
    ):
        return layout
    if (path := _beside(trace.path, "recordingMeta")) is None:
        trace.notes.append(
            "No recordingMeta file is beside the trace, so the usual frame rate was taken. "
            f"For 30 a second, pass {layout.flag('time', '30fps')}"
        )
        return layout
    rates = {row.number("frameRate") for row in _meta_rows(path, {"frameRate": ()})}
    if len(rates) != 1 or not 1 <= (rate := rates.pop()) <= 1000:
        raise InputError(
            f"{path}: there must be one frameRate, from 1 to 1000. "
            f"Correct it, or for 25 a second pass {layout.flag('time', '25fps')}"
        )
    trace.notes.append(f"The frame rate was taken from {path.name}.")
    return replace(layout, time_unit=f"{rate!r}fps")


def _beside(tracks: Path, kind: str) -> Path | None:
    """For ``01_tracks.csv``, the file ``01_KIND.csv``."""
    if not (match := re.match("(.*)tracks", tracks.name, re.IGNORECASE)):
        return None
    paths = (tracks.with_name(f"{match[1]}{kind}{ending}") for ending in (".csv", ".csv.gz"))
    return next((path for path in paths if path.is_file()), None)


def _meta_rows(path: Path, columns: dict[str, tuple[str, ...]]) -> Iterator[Row]:
    check_size(str(path), path.stat().st_size, MAX_META_BYTES)
    return stream_rows(path, columns)
