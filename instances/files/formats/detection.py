"""Which reader a file goes to. The content decides, so pipes and wrong endings work."""

from collections.abc import Iterator
from contextlib import contextmanager

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.formats import arrays, dimacs, matlab, numpy_files, or_library
from v2vmatch.instances.files.formats.json_instance import read_json
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source
from v2vmatch.instances.files.tables import workbook
from v2vmatch.instances.files.tables.delimited import text_table
from v2vmatch.instances.files.tables.table import Table
from v2vmatch.instances.files.weight_tables import long, wide


@contextmanager
def drafted(source: Source, options: ReadOptions) -> Iterator[Draft]:
    """The file's content. Its places can be looked up while the context lasts."""
    limits.check_bytes(source.name, source.size, limits.MAX_BYTES)
    if source.start.startswith(b"\x93NUMPY"):
        yield numpy_files.read_npy(source, options)
    elif workbook.is_workbook(source):
        with workbook.sheets(source, options.decimal) as sheets:
            title = _sheet(source, sheets, options.variable)
            draft = read_table(sheets[title], options)
            if draft.values is None:
                arrays.note_telling_name(source, title, options)
            yield draft
    elif source.start.startswith(workbook.ZIP):
        yield numpy_files.read_npz(source, options)
    elif matlab.is_matlab(source):
        yield matlab.read_matlab(source, options)
    else:
        yield _read_text(source, options)


def _read_text(source: Source, options: ReadOptions) -> Draft:
    encoding = find_encoding(source, options.encoding)
    if stored.is_json(source, encoding):
        return read_json(source, encoding, options)
    if source.start.startswith(b"%%MatrixMarket"):
        raise InputError(
            f"{source.name}: this is a Matrix Market file. In Python, pass "
            "scipy.io.mmread(path) to v2vmatch.solve."
        )
    if b"<fcd-export" in source.start:
        raise InputError(f"{source.name}: these are positions, not weights. Give them to simulate.")
    if dimacs.is_dimacs(source, encoding):
        return dimacs.read_dimacs(source, encoding, options)
    table = text_table(source, encoding, options.decimal)
    if or_library.is_or_library(table, options):
        return or_library.read_or_library(table, options)
    return read_table(table, options)


def read_table(table: Table, options: ReadOptions) -> Draft:
    """A long table if its header says so, and else a wide one."""
    header = long.find_header(table, options)
    return long.read_long(table, header, options) if header else wide.read_wide(table, options)


def _sheet(source: Source, sheets: dict[str, Table], asked: str | None) -> str:
    if asked in sheets:
        return asked
    numeric = [title for title, table in sheets.items() if _holds_numbers(table)]
    if asked is None and sheets and (len(numeric) == 1 or len(sheets) == 1):
        return (numeric or list(sheets))[0]
    problem = (
        f"there is no sheet {quote(asked)}" if asked else "it is not clear which sheet to read"
    )
    raise InputError(
        f"{source.name}: {problem}. Give --sheet one of: {', '.join(map(quote, sheets))}."
    )


def _holds_numbers(table: Table) -> bool:
    return sum(is_number(cell) for record in table.head[:20] for cell in record.cells[:20]) > 1
