"""The sheets of an .xlsx workbook as tables."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files.names import SPELLINGS, key, quote
from v2vmatch.instances.files.numerals import Numerals, Stored
from v2vmatch.instances.files.source import Source, parsing
from v2vmatch.instances.files.tables.table import Record, Table, filled

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_BARE_FORMULA = re.compile(rb"</f>\s*(<v\s*/>|<v></v>|</c>)")
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_LAST_ROW = 2**20
_MAX_CELLS = 20_000_000  # empty ones count: one stray cell far to the right makes 16,384

# By the row in which they start: the column, and the last row.
Merges = dict[int, list[tuple[int, int]]]


def is_workbook(source: Source) -> bool:
    """Whether the source is a zip archive with a workbook in it."""
    if not source.start.startswith(ZIP):
        return False
    with parsing(source.name, "zip archive"), zipfile.ZipFile(source.path) as archive:
        return "[Content_Types].xml" in archive.namelist()


@contextmanager
def sheets(source: Source, decimal: str | None) -> Iterator[dict[str, Table]]:
    """Each sheet by its title. A formula gives the value that was saved with it."""
    import openpyxl

    with source.path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        with parsing(source.name, "workbook"):
            unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
            limits.check_bytes(source.name, unpacked, limits.MAX_DOCUMENT_BYTES)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            unsaved = _may_lack_values(file)
            formulas = (
                openpyxl.load_workbook(file, read_only=True, keep_links=False) if unsaved else None
            )
        tables = {}
        for sheet in book.worksheets:
            name = f"{source.name}, sheet {quote(sheet.title)}"
            with parsing(name, "workbook"):
                merges = _merges(sheet)
            records = partial(_records, name, sheet, formulas and formulas[sheet.title], merges)
            numerals = Numerals(decimal, point_is_usual=False)
            tables[sheet.title] = Table(name, source.notes, records, numerals)
        yield tables


def as_cell(value: object) -> str:
    """A typed value as a cell."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else str(value)


def _may_lack_values(file: IO[bytes]) -> bool:
    """Whether a formula was saved without its value, as openpyxl and pandas do."""
    archive = zipfile.ZipFile(file)
    names = (name for name in archive.namelist() if "worksheets/" in name)
    return any(_BARE_FORMULA.search(archive.read(name)) for name in names)


def _values(sheet: Any, formulas: Any) -> Iterator[Sequence[object]]:
    """A formula without a value gives its text, lest it pass for an empty cell."""
    sheet.reset_dimensions()  # the declared ones are often wrong
    if formulas is None:
        yield from sheet.iter_rows(values_only=True)
        return
    formulas.reset_dimensions()
    for cells, texts in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        pairs = zip(cells, texts, strict=True)
        yield [text if c.value is None and c.data_type == "n" else c.value for c, text in pairs]


def _merges(sheet: Any) -> Merges:
    """Cells merged downwards, as pandas saves a ``MultiIndex``. Streaming openpyxl hides them."""
    from openpyxl.utils import column_index_from_string

    merges: Merges = {}
    with sheet._get_source() as xml:
        for column, first, last in _MERGED_DOWN.findall(xml.read()):
            index = column_index_from_string(column.decode()) - 1
            merges.setdefault(int(first), []).append((index, int(last)))
    return merges


def _records(name: str, sheet: Any, formulas: Any, merges: Merges) -> Iterator[Record]:
    seen = 0
    carried: dict[int, tuple[int, str]] = {}
    with parsing(name, "workbook"):
        for line, values in enumerate(_values(sheet, formulas), start=1):
            seen += len(values)
            if seen > _MAX_CELLS or line > _LAST_ROW:
                raise InputError(
                    f"{name}: the sheet spans more than the limit of {_MAX_CELLS:,} cells or "
                    f"{_LAST_ROW:,} rows. Save the table as CSV."
                )
            cells = [as_cell(value) for value in values]
            for j, last in merges.get(line, ()):
                # A heading that spans two rows stands once.
                if j < len(cells) and key(cells[j]) not in SPELLINGS:
                    carried[j] = last, cells[j]
            if count := filled(cells):
                for j, (last, cell) in carried.items():
                    if line <= last and j < count:
                        cells[j] = cell
                yield Record(line, cells[:count])
