"""Reading named columns row by row, in constant memory."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.names import quote, tidy
from v2vmatch.instances.files.source import PathLike, Source, opened
from v2vmatch.instances.files.tables import headings, workbook
from v2vmatch.instances.files.tables.delimited import text_table
from v2vmatch.instances.files.tables.headings import Header, Spellings
from v2vmatch.instances.files.tables.table import Table


@dataclass(frozen=True, slots=True)
class Row:
    """One row. ``name in row`` says whether the column exists and this row fills it."""

    table: Table
    header: Header
    line: int
    cells: list[str]

    def __contains__(self, name: str) -> bool:
        return name in self.header.columns and bool(self.cells[self.header.columns[name]].strip())

    def place(self, name: str) -> str:
        """File, line and column, for a message."""
        column = self.header.columns[name]
        return self.table.place(self.line, column, self.header.cells[column])

    def text(self, name: str) -> str:
        """The cell without stray spaces. An empty one is an error."""
        if text := tidy(self.cells[self.header.columns[name]]):
            return text
        raise InputError(f"{self.place(name)}: the cell is empty. Fill it in.")

    def number(self, name: str) -> float:
        """The cell as a finite number."""
        try:
            number = self.table.numerals.read(self.cells[self.header.columns[name]])
        except InputError as error:
            raise InputError(f"{self.place(name)}: {error}") from None
        if not math.isfinite(number):
            raise InputError(
                f"{self.place(name)}: found {quote(self.text(name))}. Give a finite number."
            )
        return number


def stream_rows(path: PathLike, columns: Spellings) -> Iterator[Row]:
    """The rows below the header of a text table or workbook.

    ``columns`` gives for each name the headings that mean it, besides the name itself.
    """
    spellings = {name: (name, *others) for name, others in columns.items()}
    required = list(columns)
    with opened(path) as source, tables(source, None, None) as found:
        table, header = best_table(found.values(), spellings)
        if header is None:
            raise InputError(
                f"{source.name}: there is no header. Add the line {','.join(required)}"
            )
        headings.check_columns(table.place(header.line), header, spellings, required)
        yield from rows(table, header)


def rows(table: Table, header: Header) -> Iterator[Row]:
    """The rows below a header."""
    table.learn_mark(header.line, set(header.columns.values()).__contains__)
    return (Row(table, header, line, cells) for line, cells, _ in headings.body(table, header))


@contextmanager
def tables(source: Source, decimal: str | None, encoding: str | None) -> Iterator[dict[str, Table]]:
    """The sheets of a workbook, or the one table of a text file."""
    if workbook.is_workbook(source):
        with workbook.sheets(source, decimal) as sheets:
            yield sheets
    else:
        yield {"": text_table(source, find_encoding(source, encoding), decimal)}


def best_table(found: Collection[Table], spellings: Spellings) -> tuple[Table, Header | None]:
    """The first table that has the most of the columns, with its header."""
    headed = [(table, headings.find_header(table, spellings)) for table in found]
    return max(headed, key=lambda pair: len(pair[1].columns) if pair[1] else 0)
