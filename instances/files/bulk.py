"""The columns of a large text table through Arrow's parser.

It answers only where reading row by row would give the same. Whatever is unusual or wrong is
left to that reader, which can name the line.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.numerals import EVERY_INTEGER_FITS, Numerals
from v2vmatch.instances.files.table import RawColumns, Table, filled

_CODED = pa.dictionary(pa.int32(), pa.string())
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
    names = [str(j) for j in range(len(first.cells))]
    types = {str(j): _CODED if j in labels else pa.string() for j in (0, *labels, value)}
    try:
        parsed = csv.read_csv(
            pa.OSFile(str(path)),  # given a name, Arrow would unpack by its ending
            csv.ReadOptions(
                skip_rows=first.line - 1,
                column_names=names,
                encoding=encoding.removesuffix("-sig"),
                block_size=2**22,
            ),
            csv.ParseOptions(delimiter=table.delimiter),
            csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
        parsed = _without_blank_rows(parsed, len(names))
        columns = [_labels(parsed[str(j)]) for j in labels]
        starts = pa.array(columns[labels.index(0)][1]) if 0 in labels else parsed["0"]
        cells = [cell for _, distinct in columns for cell in distinct]
        if pc.any(pc.match_substring_regex(starts, _UNUSUAL_START)).as_py():
            return None
        if any('"' in cell or not cell.strip() for cell in cells):
            return None
        chunks = [_numbers(chunk, table.numerals) for chunk in parsed[str(value)].chunks]
    except (pa.ArrowException, InputError, UnicodeError):
        return None
    weights = np.concatenate(chunks)
    return None if table.delimiter == " " and np.isnan(weights).any() else (columns, weights)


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
    chunks = column.unify_dictionaries().chunks
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
    return codes, chunks[0].dictionary.to_pylist()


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
