"""The columns of a large text table through Arrow's parser.

It answers only where reading row by row would give the same, except that a stray ``07`` far
down a column of plain indices is 7. Whatever is unusual or wrong is left to that reader, which
can name the line.
"""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.numerals import EVERY_INTEGER_FITS, Numerals
from v2vmatch.instances.files.tables.table import RawColumns, Record, Table, filled

_CODED = pa.dictionary(pa.int32(), pa.string())
_INDEX = pa.uint16()
_UNUSUAL_START = r"^(#|%|//|```)"


def read_columns(
    path: Path, encoding: str, table: Table, after: int, labels: Sequence[int], value: int
) -> RawColumns | None:
    """The label columns and the value column below line ``after``, or None."""
    first = next(table.rows(after), None)
    header = [filled(r.cells) for r in table.head if r.line == after]
    if first is None or len(first.cells) <= max(*labels, value):
        return None
    if len(first.cells) != (header or [len(labels) + 1])[0]:
        return None
    types = {str(j): _CODED if j in labels else pa.string() for j in (0, *labels, value)}
    # Parsing small indices is several times faster than hashing their text.
    head = [r.cells for r in table.head if r.line > after]
    indices = {str(j): _INDEX for j in labels if all(_is_index(cells[j : j + 1]) for cells in head)}
    parse = partial(_parse, path, encoding, table, first)
    try:
        try:
            parsed = parse(types | indices)
        except pa.ArrowInvalid:
            indices = {}
            parsed = parse(types)
        parsed = parsed if indices else _without_blank_rows(parsed, len(first.cells))
        columns = [_labels(parsed[str(j)]) for j in labels]
        starts = pa.array(columns[labels.index(0)][1]) if 0 in labels else parsed["0"]
        cells = [cell for _, distinct in columns for cell in distinct]
        if pc.any(pc.match_substring_regex(starts, _UNUSUAL_START)).as_py():
            return None
        if any('"' in cell or not cell.strip() for cell in cells):
            return None
        weights = _column_of_numbers(parsed[str(value)], table.numerals)
    except (pa.ArrowException, InputError, UnicodeError):
        return None
    return None if table.delimiter == " " and np.isnan(weights).any() else (columns, weights)


def _is_index(cell: list[str]) -> bool:
    return bool(re.fullmatch(r"0|[1-9][0-9]{0,3}", "".join(cell)))


def _parse(path: Path, encoding: str, table: Table, first: Record, types: dict[str, Any]) -> Any:
    with pa.OSFile(str(path)) as file:  # given a name, Arrow would unpack by its ending
        return csv.read_csv(
            file,
            csv.ReadOptions(
                skip_rows=first.line - 1,
                column_names=[str(j) for j in range(len(first.cells))],
                encoding=encoding.removesuffix("-sig"),
                block_size=2**21,
            ),
            csv.ParseOptions(delimiter=table.delimiter),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                check_utf8=False,  # finding the encoding has decoded the whole file
            ),
        )


def _without_blank_rows(parsed: Any, width: int) -> Any:
    """Drop the rows of bare delimiters that spreadsheets leave."""
    coded = next(column for column in parsed.columns if column.type == _CODED)
    if parsed.num_columns < width or not any("" in c.dictionary.to_pylist() for c in coded.chunks):
        return parsed
    texts = [column.cast(pa.string()) for column in parsed.columns]
    kept = pc.not_equal(pc.binary_join_element_wise(*texts, ""), "")
    columns = [
        text.filter(kept).dictionary_encode() if column.type == _CODED else text.filter(kept)
        for text, column in zip(texts, parsed.columns, strict=True)
    ]
    return pa.table(columns, names=parsed.column_names)


def _labels(column: Any) -> tuple[Any, list[str]]:
    if column.type == _INDEX:
        values, present = column.to_numpy(), np.zeros(2**16, dtype=bool)
        for chunk in column.chunks:
            present[chunk.to_numpy()] = True
        found = np.flatnonzero(present)
        gapless = found[-1] - found[0] + 1 == len(found)
        codes = values - int(found[0]) if gapless else np.searchsorted(found, values)
        return codes, [str(index) for index in found]
    chunks = column.unify_dictionaries().chunks
    distinct = chunks[0].dictionary.to_pylist()
    narrow = np.min_scalar_type(len(distinct))
    indices = [chunk.indices.to_numpy() for chunk in chunks]
    return np.concatenate(indices, dtype=narrow, casting="unsafe"), distinct


def _column_of_numbers(column: Any, numerals: Numerals) -> Floats:
    numbers = np.frombuffer(pa.allocate_buffer(8 * len(column)))  # reuses what parsing freed
    starts = np.cumsum([0, *map(len, column.chunks)])

    def convert(chunk: Any, start: int) -> None:
        numbers[start : start + len(chunk)] = _numbers(chunk, numerals)

    # While the decimal mark is open, the first cell to show it decides, so order matters.
    with ThreadPoolExecutor(pa.cpu_count() if numerals.mark else 1) as pool:
        list(pool.map(convert, column.chunks, starts))
    return numbers


def _numbers(cells: Any, numerals: Numerals) -> Floats:
    numbers = _plain_numbers(cells, numerals.mark)
    if numbers is None:
        return np.array([numerals.read(cell) for cell in cells.to_pylist()], dtype=np.float64)
    odd = np.flatnonzero(~(np.abs(numbers) < EVERY_INTEGER_FITS))
    for cell in cells.take(odd).unique().to_pylist() if len(odd) else ():
        numerals.read(cell)  # refuses what float64 cannot hold
    return numbers


def _plain_numbers(cells: Any, mark: str | None) -> Floats | None:
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        return None
    texts = pc.replace_substring(cells, ",", ".") if mark == "," else cells
    try:
        numbers: Floats = texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        trimmed = pc.ascii_trim_whitespace(texts)
        try:
            numbers = pc.if_else(pc.equal(trimmed, ""), "nan", trimmed).cast("float64").to_numpy()
        except pa.ArrowInvalid:
            return None
    return numbers
