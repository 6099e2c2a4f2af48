"""The layout of a table without a header: the dialect in which its rows move like vehicles."""

import itertools
import math
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.numerals import is_missing, is_number, rough
from v2vmatch.instances.roads.traces.cells import RowReader, vehicle_of
from v2vmatch.instances.roads.traces.dialects import WITHOUT_HEADER, Dialect, Entry
from v2vmatch.instances.roads.traces.layout import Layout, layout_in
from v2vmatch.instances.roads.traces.positions import Position, Trace, point_parts
from v2vmatch.instances.roads.traces.projection import CRAWL, FASTEST, is_on_the_globe
from v2vmatch.instances.roads.traces.table_file import TableFile

_SLOWEST = 0.5  # m/s: slower traffic is more likely to be the wrong columns
_CLOCK = re.compile(r"(?:^|[ T])[0-9]{1,5}:[0-5][0-9]")  # in any spelling, so that it is no id
_AS_NAMED = Dialect("a table", "")


class _Fit(NamedTuple):
    layout: Layout
    speed: float
    first_time: float


def guess_layout(file: TableFile, trace: Trace, named: Sequence[Entry]) -> Layout:
    """The one layout that fits the first rows. The user's columns need not fit."""
    if not (letters := shape(file)):
        raise InputError(f"{file.table.name}: there is no vehicle in this trace. Export it again.")
    alike = [dialect for dialect in WITHOUT_HEADER if re.fullmatch(dialect.shape, letters)]
    layouts = [layout_in(dialect, file, trace, named) for dialect in alike]
    fits = [fit for layout in layouts if (fit := _fit(layout))]
    if not fits and {"time", "x", "y"} <= {entry.role for entry in named}:
        return layout_in(_AS_NAMED, file, trace, named)
    place = file.table.place(file.sample[0].line)
    if not fits:
        row = quote(" ".join(file.sample[0].cells))
        raise InputError(
            f"{place}: there is no header, and rows like {row} fit no known layout. Name the "
            "columns in their order, with - for one to skip, as in --columns time,id,x,y"
        )
    best = fits[0]
    for other in fits[1:]:
        swapped = other.layout.header.columns["time"] != best.layout.header.columns["time"]
        # Whole numbers in both columns. A clock starts before the ids, which count from 1, and a
        # vehicle is nearer to where it just was than to the next vehicle.
        if swapped and not (best.first_time < other.first_time and best.speed < other.speed):
            raise InputError(
                f"{place}: there is no header, and either of two columns may be the time. "
                f"Pass {best.layout.flag()} or {other.layout.flag()}"
            )
    return best.layout


def shape(file: TableFile) -> str:
    """A letter for each column.

    i: integers, w: whole numbers written like 1.0, f: other numbers, e: times since 1970,
    d: dates or clock times, p: points, t: text, -: nothing.
    """
    columns = itertools.zip_longest(*(record.cells for record in file.sample), fillvalue="")
    used = itertools.islice(columns, len(file.cells))
    return "".join(_letter({cell.strip() for cell in c if not is_missing(cell)}) for c in used)


def _letter(cells: set[str]) -> str:
    if not cells:
        return "-"
    if all(map(is_number, cells)):
        numbers = [rough(cell) for cell in cells]
        if all(number > 5e8 for number in numbers):
            return "e"
        if not all(number.is_integer() for number in numbers):
            return "f"
        return "i" if all(cell.lstrip("+-").isdigit() for cell in cells) else "w"
    if all(map(_CLOCK.search, cells)):
        return "d"
    return "p" if all(map(point_parts, cells)) else "t"


def _fit(layout: Layout) -> _Fit | None:
    """None unless vehicles come again, in one place at a time, and at a speed that is likely."""
    columns = layout.header.columns
    if not {entry.role for entry in layout.dialect.entries} - {"speed"} <= columns.keys():
        return None
    reader, places, stated = RowReader(layout), set[tuple[str, Position]](), []
    for row in itertools.islice(reader.rows(), len(layout.file.sample)):
        if not reader.is_empty(row):
            places.add((vehicle_of(row) if "id" in columns else "", reader.position(row)))
            stated.extend([abs(row.number("speed"))] if "speed" in row else [])
    degrees = reader.unit == "degrees"
    if not places or (degrees and not all(is_on_the_globe(p) for _, p in places)):
        return None
    steps = [(a, b) for (v, a), (w, b) in itertools.pairwise(sorted(places)) if v == w]
    speeds = [math.dist(a[1:], b[1:]) / (b.time - a.time) for a, b in steps if a.time < b.time]
    start = min(position.time for _, position in places)
    if layout.dialect.gps:
        sound = 4 * len(speeds) >= 3 * len(steps)
    else:
        later = sum(position.time > start for _, position in places)
        sound = len(speeds) == len(steps) >= later / 2
    moving = statistics.median([speed for speed in speeds if speed] or [0.0])
    slowest = 0 if layout.unit or layout.dialect.sumo else _SLOWEST  # their form is proof enough
    if not sound or (moving >= CRAWL and (degrees or not slowest <= moving <= FASTEST)):
        return None
    if stated and speeds and not _agrees(statistics.median(speeds), statistics.median(stated)):
        return None
    return _Fit(layout, moving, start)


def _agrees(speed: float, stated: float) -> bool:
    """Whether a column of speeds, in m/s or km/h, says what the positions show."""
    return any(math.isclose(speed, stated / per, rel_tol=0.3, abs_tol=0.1) for per in (1, 3.6))
