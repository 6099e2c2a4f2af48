"""A row's cells as a vehicle and its position."""

import itertools
import math
from collections.abc import Iterable, Iterator

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote, unguard, whole
from v2vmatch.instances.files.numerals import Stored, is_missing
from v2vmatch.instances.files.tables import headings
from v2vmatch.instances.files.tables.table import Record
from v2vmatch.instances.files.tables.table_stream import Row
from v2vmatch.instances.roads.traces.columns import unit_named
from v2vmatch.instances.roads.traces.layout import Layout
from v2vmatch.instances.roads.traces.positions import LATEST, Position, clock_seconds, point_parts


def vehicle_of(row: Row) -> str:
    """The id as it is written: to SUMO, 3 and 3.0 differ. A stored number has no spelling."""
    text = unguard(row.text("id"))
    stored = isinstance(row.cells[row.header.columns["id"]], Stored)
    return str(number) if stored and (number := whole(text)) is not None else text


class RowReader:
    """Reads the rows of one layout in seconds, and in metres or degrees."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._table, columns = layout, layout.file.table, layout.header.columns
        self.time_unit, self._seconds = unit_named("time", layout.time_unit) or ("seconds", 1.0)
        self.unit, self._metres = unit_named("x", layout.unit) or ("metres", 1.0)
        self._axes = [role for role in columns if role in ("x", "y")]
        self._date = ""
        self._one_cell = columns["x"] == columns["y"]
        self._boxed = {"width", "height"} <= columns.keys() and not layout.is_named("x")
        self._who_and_where = [columns[role] for role in ("id", "x", "y") if role in columns]
        self._learn_mark()

    def _learn_mark(self) -> None:
        """Look for the decimal mark in the first positions, then beside them, then below."""
        learn, sample = self._table.numerals.learn, self._layout.file.sample
        if learn(self._numerals(sample)):
            name = self._layout.header.columns.get("id")
            learn(cell for r in sample for j, cell in enumerate(r.cells) if j != name)
            learn(self._numerals(self._table.rows(self._layout.header.line)))

    def _numerals(self, records: Iterable[Record]) -> Iterator[str]:
        columns = self._layout.header.columns
        wanted = [j for role, j in columns.items() if role in ("time", "x", "y", "speed")]
        cells = (r.cells[j] for r in records for j in wanted if j < len(r.cells))
        if not self._one_cell:
            return cells
        return itertools.chain.from_iterable(point_parts(cell) or [cell] for cell in cells)

    def rows(self) -> Iterator[Row]:
        """Every row, but for the header where joined files repeat it."""
        table, header = self._table, self._layout.header
        # SUMO 1.24 gives a person's row more cells than a vehicle's.
        ragged = self._layout.dialect.sumo
        for line, cells, _ in table.rows(header.line) if ragged else headings.body(table, header):
            if cells != header.cells:
                yield Row(table, header, line, cells + [""] * (len(header.cells) - len(cells)))

    def is_empty(self, row: Row) -> bool:
        """Whether the row has only a time, as SUMO writes for a step without a vehicle."""
        return all(is_missing(row.cells[j]) for j in self._who_and_where)

    def position(self, row: Row) -> Position:
        x, y = self._point(row) if self._one_cell else (row.number("x"), row.number("y"))
        if self._boxed:
            x, y = x + row.number("width") / 2, y + row.number("height") / 2
        return Position(self.time(row), x * self._metres, y * self._metres)

    def _point(self, row: Row) -> tuple[float, float]:
        text = row.text("x")
        try:
            numbers = [self._table.numerals.read(part) for part in point_parts(text)[:2]]
        except InputError as error:
            raise InputError(f"{row.place('x')}: {error}") from None
        if not numbers or not all(map(math.isfinite, numbers)):
            raise InputError(
                f"{row.place('x')}: {quote(text)} is not a point. Give two numbers, as in 12.5 3."
            )
        return numbers[self._axes.index("x")], numbers[self._axes.index("y")]

    def time(self, row: Row) -> float:
        text = row.text("time")
        if ":" not in text:
            seconds = row.number("time") * self._seconds
            if abs(seconds) >= LATEST:
                raise InputError(f"{row.place('time')}: {self._too_late(row)}")
            return seconds
        if "date" in row and len(text.partition(":")[0]) < 3:
            text = self._dated(row, text)
        if (moment := clock_seconds(text)) is None:
            raise InputError(
                f"{row.place('time')}: {quote(text)} is not a time. "
                "Give seconds, 08:15:00.1 or 2024-05-31 08:15:00.1."
            )
        return moment

    def _dated(self, row: Row, clock: str) -> str:
        """A clock time with its date. One date throughout may be written in any way."""
        date = row.text("date")
        if clock_seconds(f"{date} 00:00") is not None:
            return f"{date} {'0' * (clock.find(':') == 1)}{clock}"
        self._date = self._date or date
        if date != self._date:
            raise InputError(
                f"{row.place('date')}: write dates like 2024-05-31, not {quote(date)}."
            )
        return clock

    def _too_late(self, row: Row) -> str:
        fault = f"{quote(row.text('time'))} is too large for {self.time_unit}."
        for unit in ("ms", "us", "ns"):
            name, size = unit_named("time", unit) or ("", 1.0)
            if abs(row.number("time")) * size < LATEST:
                return f"{fault} If these are {name}, pass {self._layout.flag('time', unit)}"
        return f"{fault} Correct it."
