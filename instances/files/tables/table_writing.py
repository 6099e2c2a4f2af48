"""Writing rows as CSV, TSV or a workbook, so that names stay text."""

import csv
import gzip
import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import check_writable, replacing
from v2vmatch.instances.files.names import guard, tidy
from v2vmatch.instances.files.source import PathLike, ending
from v2vmatch.instances.files.tables.delimited import COMMENT

Rows = Iterable[Sequence[str | int | float]]
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")


def check_ending(path: PathLike, endings: Sequence[str]) -> str:
    """The path's ending, which must be one of those given."""
    if ending(path) not in endings:
        raise InputError(
            f"{os.fspath(path)}: the ending chooses the format. Use one of: {' '.join(endings)}"
        )
    return ending(path)


def check_output(path: PathLike, endings: Sequence[str], source: PathLike | None) -> None:
    """Before any work, refuse an unknown ending, and a path that is unwritable or the input."""
    check_ending(path, endings)
    check_writable(path)
    with suppress(OSError):
        if source is not None and Path(path).samefile(source):
            raise InputError(f"{os.fspath(path)}: this is the input file. Name another to write.")


@contextmanager
def writing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that replaces ``path`` once it is whole, gzipped if the path ends in ``.gz``."""
    with replacing(path) as scratch, ExitStack() as stack:
        file: Any = stack.enter_context(scratch.open("wb"))
        if os.fspath(path).lower().endswith(".gz"):
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        yield file


def write_delimited(path: PathLike, rows: Rows, mark: bool) -> None:
    """CSV or TSV in UTF-8. Excel needs the byte-order ``mark`` to show anything beyond ASCII."""
    delimiter = "\t" if ending(path) == ".tsv" else ","
    encoding = "utf-8-sig" if mark else "utf-8"
    with writing(path) as file, io.TextIOWrapper(file, encoding, newline="") as text:
        plain = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        quoted = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
        for row in rows:
            like_comment = isinstance(row[0], str) and COMMENT.match(row[0])
            (quoted if like_comment else plain).writerow(
                [guard(cell) if isinstance(cell, str) else cell for cell in row]
            )


def write_workbook(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """A workbook with a sheet for each title."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for column in "ABCDE":
            sheet.column_dimensions[column].width = 18
        for row in rows:
            sheet.append([None if value is None else _cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    with writing(path) as file:
        file.write(content.getbuffer())


def _cell(sheet: Any, value: str | int | float) -> Any:
    from openpyxl.cell import WriteOnlyCell

    # Given a number, openpyxl keeps 16 digits; given "=1+1", it stores a formula.
    cell = WriteOnlyCell(sheet, tidy(value) if isinstance(value, str) else repr(value))
    numeric = math.isfinite(value) if isinstance(value, float) else type(value) is int
    cell.data_type = "n" if numeric and not (type(value) is int and abs(value) >= 1e15) else "s"
    return cell
