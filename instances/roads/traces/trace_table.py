"""A table of positions as segments."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.source import Source
from v2vmatch.instances.files.tables.headings import differing_in, telling_columns
from v2vmatch.instances.files.tables.table_stream import Row
from v2vmatch.instances.roads.traces.cells import RowReader, vehicle_of
from v2vmatch.instances.roads.traces.columns import parse_columns, spelt
from v2vmatch.instances.roads.traces.dialects import Entry
from v2vmatch.instances.roads.traces.guessing import guess_layout
from v2vmatch.instances.roads.traces.layout import Layout, layout_by_headings
from v2vmatch.instances.roads.traces.positions import LONGEST_SEGMENT, Segment, Trace, Unit
from v2vmatch.instances.roads.traces.road_users import others, with_frame_rate
from v2vmatch.instances.roads.traces.table_file import table_file
from v2vmatch.instances.roads.traces.tracks import Gaps, Tracks, scratch

_SHORTEST_STEP = 0.0009  # s: no simulator or receiver records more often than every millisecond


def table_segments(source: Source | None, trace: Trace) -> Iterator[Segment]:
    """Each row's segment to its vehicle's next row, in the order of time.

    Without a ``source``, the rows are those of the trace's data frame.
    """
    with scratch(source.name if source else str(trace.path)) as database:
        tracks = Tracks(database)
        with _layout(source, trace) as layout:
            reader = RowReader(layout)
            trace.notes.insert(len(layout.file.table.notes), _description(layout, reader))
            _load(layout, reader, tracks, trace)
        _check_ids(layout, tracks, trace)
        _check_step(layout, tracks, trace)
        stated: Unit = "degrees" if reader.unit == "degrees" else "metres"
        unit = stated if layout.unit else "unknown"
        yield from tracks.segments(Gaps.ANY_STEP if layout.dialect.sumo else Gaps.UNUSUAL, unit)


@contextmanager
def _layout(source: Source | None, trace: Trace) -> Iterator[Layout]:
    named = parse_columns(trace.columns)
    with table_file(source, trace, named) as file:
        trace.notes.extend(file.table.notes)
        find = layout_by_headings if file.headed else guess_layout
        yield with_frame_rate(find(file, trace, named), trace)


def _description(layout: Layout, reader: RowReader) -> str:
    """What was taken for time, id, position and unit."""
    file, columns = layout.file, layout.header.columns
    shown = {
        r: quote(file.cells[j]) if file.headed else f"column {j + 1}" for r, j in columns.items()
    }
    unit = "as a clock time" if _has_clock(layout) else f"in {reader.time_unit}"
    x, y = ("longitude", "latitude") if reader.unit == "degrees" else ("x", "y")
    axes = [{"x": x, "y": y}[role] for role in columns if role in ("x", "y")]
    place = (
        f"{axes[0]} and then {axes[1]} from {shown['x']}"
        if columns["x"] == columns["y"]
        else f"{x} from {shown['x']} and {y} from {shown['y']}"
    )
    vehicle = f"id from {shown['id']}" if "id" in columns else "no id, so one vehicle"
    return (
        f"Read as {layout.dialect.name}: time from {shown['time']} {unit}, {vehicle}, "
        f"position in {reader.unit} with {place}."
        + ("" if layout.named else " If that is wrong, pass --columns.")
    )


def _has_clock(layout: Layout) -> bool:
    j = layout.header.columns["time"]
    return any(":" in cell for record in layout.file.sample[:1] for cell in record.cells[j : j + 1])


def _load(layout: Layout, reader: RowReader, tracks: Tracks, trace: Trace) -> None:
    who, is_other = others(layout, reader, trace)
    dialect, left_out, recording = layout.dialect, Counter[str](), None
    for row in reader.rows():
        if reader.is_empty(row):
            if "time" in row:
                tracks.add_step(reader.time(row))
            continue
        if "recording" in row:
            recording = _same_recording(row, recording)
        if is_other(row):
            left_out[f"of {who}"] += 1
            if dialect.sumo:
                tracks.add_step(reader.time(row))
            continue
        vehicle = vehicle_of(row) if "id" in row.header.columns else trace.path.stem
        position = reader.position(row)
        if dialect.gps and position[1:] == (0, 0) and reader.unit == "degrees":
            left_out["at 0, 0, which receivers write without a signal"] += 1
        elif (earlier := tracks.add(vehicle, position, row.line)) is not None:
            if not dialect.gps:
                raise InputError(_in_two_places(row, vehicle, earlier))
            left_out["with a second position for a vehicle at one time"] += 1
    for reason, count in left_out.items():
        trace.notes.append(f"Left out {count:,} row{'s' * (count > 1)} {reason}.")


def _same_recording(row: Row, before: str | None) -> str:
    recording = row.text("recording")
    if before not in (None, recording):
        raise InputError(
            f"{row.place('recording')}: {quote(recording)} is another recording than "
            f"{quote(before)}. Keep the rows of one."
        )
    return recording


def _in_two_places(row: Row, vehicle: str, earlier: int) -> str:
    known = row.header.columns.values()
    unread = {j: cell for j, cell in enumerate(row.header.cells) if j not in known}
    advice = "Keep one row, give"
    if telling := telling_columns(row.table, (earlier, row.line), unread):
        advice = f"{differing_in(telling)} If that tells runs apart, give each a file. Or give"
    return (
        f"{row.table.place(row.line)}: vehicle {quote(vehicle)} is somewhere else at the same time "
        f"in {row.table.place(earlier).rpartition(', ')[2]}. {advice} the times more "
        "digits, or name the right id and time with --columns."
    )


def _check_ids(layout: Layout, tracks: Tracks, trace: Trace) -> None:
    """Catch a column that numbers the rows: time passes, and no id comes again."""
    rows, ids, numbers, seconds = tracks.counts()
    if not (3 < rows == ids and seconds > 0):
        return
    if numbers < rows or layout.is_named("id"):
        trace.notes.append("No id is in two rows, so no vehicle moves.")
        return
    index = layout.header.columns["id"]
    place = layout.file.table.place(0, index, layout.header.cells[index])
    raise InputError(
        f"{place}: no value comes twice, so this seems to number the rows. Put in the vehicles' "
        f"COLUMN in {spelt([*layout.named, Entry('id', '', 'COLUMN')])} or, if each vehicle does "
        f"have one row, pass {layout.flag('id')}"
    )


def _check_step(layout: Layout, tracks: Tracks, trace: Trace) -> None:
    """Catch times that are not seconds, by the mean step of the vehicle with the most rows."""
    step = tracks.mean_step()
    if step is None or layout.names_unit("time") or _has_clock(layout):
        return
    if step < _SHORTEST_STEP:
        other, unit = ("seconds", "s") if layout.time_unit else ("a spreadsheet's dates", "days")
        raise InputError(
            f"{trace.path}: a vehicle's rows are {step:.2g} s apart, so the times are in another "
            f"unit. If they are {other}, pass {layout.flag('time', unit)}"
        )
    if step > LONGEST_SEGMENT and not layout.time_unit:
        trace.notes.append(
            f"A vehicle's rows are {step:,.0f} s apart, too far to fill in the periods between. "
            f"If the times are milliseconds, pass {layout.flag('time', 'ms')}"
        )
