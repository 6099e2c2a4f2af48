"""Rows of cells, wherever they come from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.numerals import Numerals

# For each column of labels a code a row and the distinct cells; then a column of numbers.
RawColumns = tuple[list[tuple[NDArray[Any], list[str]]], Floats]


class Record(NamedTuple):
    """A row that is not blank. ``line`` counts from 1, as an editor shows it."""

    line: int
    cells: list[str]
    comment: bool = False


@dataclass(frozen=True)
class Table:
    """A table that can be read from the top any number of times.

    Attributes
    ----------
    notes
        What readers assumed or left out, for the user to see.
    delimiter
        None for a sheet or a DataFrame, and a space for any run of white space.
    bulk
        A faster way to the columns of labels and the one of numbers below a line. It may decline.
    header_rows
        The rows that a DataFrame's column labels take. Its other rows count from 0.
    """

    name: str
    notes: list[str]
    records: Callable[[], Iterator[Record]]
    numerals: Numerals
    delimiter: str | None = None
    bulk: "Callable[[Table, int, Sequence[int], int], RawColumns | None] | None" = None
    header_rows: int = 0

    @cached_property
    def head(self) -> list[Record]:
        """The first records: enough to tell the layout."""
        head, cells, rows = [], 0, 0
        for record in self.records():
            head.append(record)
            cells, rows = cells + len(record.cells), rows + (not record.comment)
            if rows >= 1000 or len(head) >= 100_000 or (cells > 20_000 and rows >= 12):
                break
        return head

    def rows(self, after: int = 0) -> Iterator[Record]:
        """The records below a line, without comments."""
        return (r for r in self.records() if r.line > after and not r.comment)

    def learn_mark(self, after: int, numeric: Callable[[int], bool]) -> None:
        """Look for the decimal mark in the ``numeric`` columns below a line."""

        def cells(records: Iterable[Record]) -> Iterator[str]:
            return (cell for r in records for j, cell in enumerate(r.cells) if numeric(j))

        head = [r for r in self.head if r.line > after and not r.comment]
        if self.numerals.learn(cells(head)):
            self.numerals.learn(cells(self.rows(after)))

    def number(self, record: Record, column: int, heading: str = "") -> float:
        """A cell's value, or NaN if it has none."""
        try:
            return self.numerals.read(record.cells[column])
        except InputError as error:
            raise InputError(f"{self.place(record.line, column, heading)}: {error}") from None

    def note_titles(self, titles: Sequence[Record]) -> None:
        """Tell the user of the rows above the table."""
        if titles:
            more = f" and {len(titles) - 1} more" if len(titles) > 1 else ""
            self.notes.append(f"Left out as a title: {quote(' '.join(titles[0].cells))}{more}.")

    def place(self, line: int, column: int | None = None, heading: str = "") -> str:
        """Such as ``rates.csv, line 14, column "r7"``."""
        place = self.name
        if line > self.header_rows:
            place += f", {self._line_word} {self._shown(line)}"
        if column is None:
            return place
        return f"{place}, column {quote(heading) if heading.strip() else column + 1}"

    def places(self, first: int, second: int) -> str:
        """Such as ``rates.csv, lines 3 and 14``."""
        return f"{self.name}, {self._line_word}s {self._shown(first)} and {self._shown(second)}"

    @property
    def _line_word(self) -> str:
        return "row" if self.delimiter is None else "line"

    def _shown(self, line: int) -> int:
        return line - self.header_rows - 1 if self.header_rows else line


def filled(cells: list[str]) -> int:
    """The number of cells up to the last one that holds something."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count
