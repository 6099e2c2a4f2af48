"""A DataFrame of pandas, Polars or Arrow as a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES
from v2vmatch.instances import limits
from v2vmatch.instances.files.names import SPELLINGS, as_labels, key
from v2vmatch.instances.files.numerals import EVERY_INTEGER_FITS, Numerals, Stored, is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.tables.headings import known_columns
from v2vmatch.instances.files.tables.table import RawColumns, Record, Table
from v2vmatch.instances.files.tables.workbook import as_cell

NAME = "the DataFrame"


def frame_table(frame: Any, options: ReadOptions, notes: list[str]) -> Table | None:
    """The table that saving the frame would give, or None if it has no rows."""
    frame = _as_pandas(frame)
    limits.check_shape(NAME, (1, frame.size))
    if not len(frame):
        return None
    _check_columns(frame, options)
    index, columns = frame.index, frame.columns
    plain = index.names == [None] and index.equals(pd.RangeIndex(len(frame)))
    stacked = columns.nlevels > 1
    levels = [index.get_level_values(n) for n in range(index.nlevels) if stacked or not plain]
    corner = [_cell(level.name) for level in levels]
    headers = [[*corner, *map(str, columns)]]
    if stacked:
        headers = [
            [_cell(name), *[""] * (len(levels) - 1), *map(_cell, columns.get_level_values(n))]
            for n, name in enumerate(columns.names)
        ] + [corner]

    def records() -> Iterator[Record]:
        yield from (Record(line, [*cells]) for line, cells in enumerate(headers, start=1))
        step = max(1, 50_000 // frame.shape[1])
        for start in range(0, len(frame), step):
            rows = slice(start, start + step)
            parts = [level[rows].to_numpy(object) for level in levels]
            block = np.column_stack([*parts, frame.iloc[rows].astype(object).to_numpy()])
            for line, values in enumerate(block.tolist(), len(headers) + 1 + start):
                yield Record(line, [_cell(value) for value in values])

    numerals = Numerals(options.decimal, point_is_usual=True)
    bulk = partial(_columns, levels, frame)
    return Table(NAME, notes, records, numerals, bulk=bulk, header_rows=len(headers))


def with_own_values(instance: Instance, frame: Any) -> Instance:
    """A label is an integer or a tidied text. Keep the frame's own values where they differ."""
    frame = _as_pandas(frame)
    levels = [a.get_level_values(n) for a in frame.axes for n in range(a.nlevels)]
    names = [str(name) for name in (*(level.name for level in levels), *frame.columns)]
    places = {"vehicle": 0, "subframe": frame.index.nlevels, "subchannel": len(levels) - 1}
    places |= dict(reversed(known_columns(names, SPELLINGS)))
    found = {}
    for axis, size in zip(AXES, instance.weights.shape, strict=False):
        place = places[axis]
        column = levels[place] if place < len(levels) else frame.iloc[:, place - len(levels)]
        values = column.dropna().unique().tolist()
        own = dict(zip(as_labels([_cell(value) for value in values]), values, strict=True))
        if own.keys() == {instance.labels.of(axis, i) for i in range(size)} and any(
            type(value) is not type(label) or value != label for label, value in own.items()
        ):
            found[axis] = own
    if not found:
        return instance
    labels = replace(instance.labels, _in_frame=found)
    return Instance(instance.weights, instance.sense, instance.clusters, labels)


def _as_pandas(frame: Any) -> Any:
    if isinstance(frame, pd.DataFrame):
        return frame
    import pyarrow as pa

    frame = frame.collect() if hasattr(type(frame), "collect") else frame
    try:
        arrow = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
        return arrow.to_pandas(integer_object_nulls=True)  # floats would round large integers
    except (TypeError, ValueError, pa.ArrowException):
        raise InputError(
            f"{NAME}: cannot read this {type(frame).__name__}. Convert it to a pandas DataFrame."
        ) from None


def _check_columns(frame: Any, options: ReadOptions) -> None:
    if not frame.shape[1]:
        raise InputError(f"{NAME}: there are no resources. Give a column for each.")
    if "vehicle" in (key(str(name)) for name in frame.columns.names):
        raise InputError(f"{NAME}: the columns are vehicles. Transpose it.")
    texts = [label for label in frame.columns if isinstance(label, str) and is_number(label)]
    if not options.header and len(texts) == frame.shape[1] and "." in "".join(texts):
        raise InputError(
            f"{NAME}: the column labels look like a row of weights. Read the file with "
            "header=None, or pass header=True here if they are labels."
        )


def _cell(value: object) -> str:
    if type(value) is float and value == value:
        return Stored(value)
    if isinstance(value, pd.Timedelta):
        return Stored(value.total_seconds())
    value = value.item() if isinstance(value, np.generic) else value
    return "" if value is pd.NA or value != value else as_cell(value)


def _columns(
    levels: list[Any], frame: Any, table: Table, after: int, labels: Sequence[int], value: int
) -> RawColumns | None:
    columns = [*levels, *(column for _, column in frame.items())]
    if after != table.header_rows or columns[value].dtype.kind not in "iuf":
        return None
    weights = columns[value].to_numpy(np.float64, copy=True, na_value=np.nan)
    if columns[value].dtype.kind != "f" and (np.abs(weights) >= EVERY_INTEGER_FITS).any():
        return None
    try:
        factors = [pd.factorize(columns[j], use_na_sentinel=False) for j in labels]
    except TypeError:  # cells that cannot be hashed
        return None
    return [(codes, [_cell(label) for label in found]) for codes, found in factors], weights
