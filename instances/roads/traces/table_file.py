"""Opening a table of positions, be it text, a workbook or Parquet, and finding its header."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.numerals import Numerals, is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source, parsing
from v2vmatch.instances.files.tables import workbook
from v2vmatch.instances.files.tables.delimited import lines, text_table
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.roads.traces.columns import Headings, unit_named
from v2vmatch.instances.roads.traces.dialects import PLAIN, WITH_HEADER, Entry
from v2vmatch.instances.roads.traces.positions import Trace, clock_seconds, point_parts

MAX_PARQUET_ROWS = 100_000_000
MAX_PREAMBLE = 300  # lines above a header; VISSIM writes one for each attribute
_LEGEND = re.compile(r"[*\s]*(\w+) *:.*\[(\w+)\][\s;,]*")  # * COORDFRONTX: ... [ft]


@dataclass(frozen=True)
class TableFile:
    """A table, and what stands above its rows.

    Attributes
    ----------
    after
        The rows are below this line.
    cells
        The headings, or without a header the numbers of the columns.
    units
        By column, what a legend above the header or a row of units below it says.
    """

    table: Table
    after: int
    cells: list[str]
    headed: bool
    units: dict[int, str]

    @property
    def sample(self) -> list[Record]:
        """The first rows."""
        return [r for r in self.table.head if r.line > self.after and not r.comment]


@contextmanager
def table_file(source: Source | None, trace: Trace, named: Sequence[Entry]) -> Iterator[TableFile]:
    """The table in a file. Of a workbook's sheets, the one with the most known headings."""
    if source is None:
        yield _frame_file(trace)
    elif source.start.startswith(b"PAR1"):
        numerals = Numerals(trace.decimal, point_is_usual=True)
        table = Table(source.name, source.notes, partial(_parquet, source), numerals)
        yield TableFile(table, 0, table.head[0].cells, True, {})
    elif workbook.is_workbook(source):
        with workbook.sheets(source, trace.decimal) as sheets:
            found = [_below_header(table, named, []) for table in sheets.values()]
            yield max(found, key=lambda file: (_known(file.cells, named), len(file.sample)))
    else:
        encoding = find_encoding(source, trace.encoding)
        above, delimiter = _preamble(list(itertools.islice(lines(source, encoding), MAX_PREAMBLE)))
        table = text_table(source, encoding, trace.decimal, len(above), delimiter)
        yield _below_header(table, named, above)


def _frame_file(trace: Trace) -> TableFile:
    from v2vmatch.instances.files.tables.frames import frame_table

    table = frame_table(trace.frame, ReadOptions(decimal=trace.decimal, header=True), [])
    if table is None:
        raise InputError(f"{trace.path}: there are no rows. Give one for each vehicle and time.")
    return TableFile(table, table.header_rows, table.head[0].cells, True, {})


def _preamble(start: list[str]) -> tuple[list[str], str]:
    """The lines above a known header, and its delimiter.

    The rows are a worse guide: VISSIM's legend outnumbers them, and exiD has lists in its cells.
    """
    for (number, line), delimiter in itertools.product(enumerate(start), "\t;,|"):
        if delimiter in line and not line.lstrip('"').startswith(("*", "#")):
            headings = Headings(line[:5000].split(delimiter))
            if any(headings.has(dialect.marks) for dialect in WITH_HEADER):
                return start[:number], delimiter
    return [], ""


def _known(cells: Sequence[str], named: Sequence[Entry]) -> int:
    """How much a row looks like a header: by a whole dialect, or else by single headings."""
    if not cells or cells[0].startswith("*") or _values(cells) > 1:
        return 0
    headings = Headings(cells)
    if any(headings.has(dialect.marks) for dialect in WITH_HEADER):
        return len(PLAIN.entries)
    return len({e.role for e in (*named, *PLAIN.entries) if headings.find(e.column, e.role)})


def _values(cells: Sequence[str]) -> int:
    """How many cells hold a number, a time or a point: 0, 1, or 2 for more."""
    values = (
        cell
        for cell in cells[:32]
        if is_number(cell) or clock_seconds(cell.strip()) is not None or point_parts(cell)
    )
    return len(list(itertools.islice(values, 2)))


def _below_header(table: Table, named: Sequence[Entry], above: Sequence[str]) -> TableFile:
    start = table.head[:MAX_PREAMBLE]
    header = max(start, key=lambda r: (_known(r.cells, named), not r.comment), default=None)
    if header is not None and _known(header.cells, named) > 1:
        table.note_titles([r for r in start if r.line < header.line and _is_data(r)])
        return _with_units(table, header, above)
    # Two rows of values in a row are the table, and a single one may be a title.
    pairs = itertools.pairwise([*map(_is_data, start), True])
    first = next((index for index, pair in enumerate(pairs) if all(pair)), len(start))
    titles = [r for r in start[:first] if not r.comment and not _values(r.cells[:1])]
    width = max((filled(r.cells) for r in table.head[first:] if not r.comment), default=0)
    header = next((r for r in reversed(titles) if filled(r.cells) >= max(width - 1, 3)), None)
    return _with_units(table, header, above) if header else _without_header(table, titles, width)


def _is_data(record: Record) -> bool:
    return not record.comment and _values(record.cells) > 1


def _without_header(table: Table, titles: list[Record], width: int) -> TableFile:
    after = titles[-1].line if titles else 0
    first = next(table.rows(after), None)
    if first is not None and width > 3 and first.cells == [str(j) for j in range(width)]:
        titles, after = [*titles, first], first.line  # how pandas heads columns without names
    table.note_titles(titles)
    return TableFile(table, after, [str(j + 1) for j in range(width)], False, {})


def _with_units(table: Table, header: Record, above: Sequence[str]) -> TableFile:
    legend = {key(m[1]): m[2].lower() for line in above if (m := _LEGEND.fullmatch(line[:1000]))}
    names = (key(cell.rpartition(":")[2]) for cell in header.cells)
    units = {j: legend[name] for j, name in enumerate(names) if name in legend}
    below = next(table.rows(header.line), None)
    if below is not None and not _values(below.cells):
        row = {j: cell.strip(" ()[]").lower() for j, cell in enumerate(below.cells)}
        given = {j: unit for j, unit in row.items() if unit.strip("-")}
        if not given or any(unit_named("time", u) or unit_named("x", u) for u in given.values()):
            return TableFile(table, below.line, header.cells, True, units | given)
    return TableFile(table, header.line, header.cells, True, units)


def _parquet(source: Source) -> Iterator[Record]:
    """The names as row 0, and then the rows."""
    from pyarrow.parquet import ParquetFile

    with parsing(source.name, "Parquet file"), ParquetFile(source.path, pre_buffer=False) as file:
        about = file.metadata
        groups = range(about.num_row_groups)
        largest = max((about.row_group(group).total_byte_size for group in groups), default=0)
        if about.num_rows > MAX_PARQUET_ROWS or largest > limits.MAX_DOCUMENT_BYTES:
            raise InputError(
                f"{source.name}: the limit for Parquet is {MAX_PARQUET_ROWS:,} rows, in row groups "
                f"of {limits.MAX_DOCUMENT_BYTES // 2**20} MiB. Split the file, or save it as CSV."
            )
        yield Record(0, list(file.schema_arrow.names))
        numbers = itertools.count(1)
        for group in groups:
            for batch in file.iter_batches(1024, row_groups=[group], use_threads=False):
                columns = (map(workbook.as_cell, column.to_pylist()) for column in batch.columns)
                for cells in zip(*columns, strict=True):
                    yield Record(next(numbers), list(cells))
