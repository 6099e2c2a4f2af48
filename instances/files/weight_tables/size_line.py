"""A line such as ``2 3`` above a matrix, which gives its size and is not a vehicle."""

import math
import re
from itertools import islice, product
from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote, whole
from v2vmatch.instances.files.numerals import is_number, is_word
from v2vmatch.instances.files.options import Doubt, ReadOptions
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.weight_tables.pivots import heads_labels

_SIZES = re.compile(r"\d{1,9}(?:(?: ?[x×,;] ?| )\d{1,9}){0,2}(?= ?(?:#|%|//|$))")
_CAPTION = re.compile(r"([nmlk]|rows|cols|columns|vehicles|subframes|subchannels)+")
_STATED = re.compile(
    r"(?:\bK|(?i:sub-?channels(?: per \w+)?))\s*[=:,;]?\s*(\d{1,6})\b(?!\s*(?i:sub|veh))"
    r"|\b(\d{1,6})\s*(?i:sub-?channels)"
)


class SizeLine(NamedTuple):
    """What the line announces. ``numeric_header`` says that it leaves out a row of numbers."""

    record: Record
    vehicles: int
    columns: int | None
    subchannels: int | None
    numeric_header: bool = False


def find_size_line(table: Table, rows: list[Record], options: ReadOptions) -> SizeLine | None:
    """The first line with numbers, if they are the numbers of rows and columns below it."""
    at = next((n for n, r in enumerate(rows[:10]) if _sizes(r) or _has_number(r)), len(rows))
    if at + 1 >= len(rows) or options.header is False or not (sizes := _sizes(rows[at])):
        return None
    record, below = rows[at], rows[at + 1 :]
    # A line as long as the others may be a vehicle. So may a short one, if blanks are allowed.
    alike = filled(record.cells) == filled(below[-1].cells) == len(sizes)
    alike &= _has_number(below[0]) and not is_word(below[-1].cells[0])
    above = rows[at - 1].cells if at else []
    if alike and filled(above) == len(sizes) and not _CAPTION.fullmatch(key("".join(above))):
        return None  # the first vehicle below a header
    size = _fitting(table, record, below, alike)
    if size is None or (alike and len(sizes) == 1):
        return None
    text = quote(" ".join(record.cells))
    if alike and options.header is None:
        if size.vehicles == 1:
            table.notes.append(Doubt(f"The row {text} holds weights. If not, pass --header."))
            return None  # such as "1 2" above "3 4"
        if sizes != [size.vehicles, size.columns]:
            raise InputError(
                f"{table.place(record.line)}: {text} may be the size of the table or a vehicle. "
                "Pass --header if it is the size, or --no-header."
            )
    note = f"The row {text} gives the size. If it is a vehicle, pass --no-header."
    doubtful = options.header is None and (alike or options.missing == "forbid")
    table.notes.append(Doubt(note) if doubtful else note)
    return size


def check_size(table: Table, size: SizeLine, vehicles: int, columns: int) -> None:
    """Refuse a table that turned out otherwise than announced."""
    if vehicles != size.vehicles or size.columns not in (None, columns):
        ids = ", or pass --names if the first column names the vehicles"
        raise InputError(
            f"{table.place(size.record.line)}: this line gives another size than the {vehicles} × "
            f"{columns} weights below it. Remove it{ids * (size.columns == columns - 1)}."
        )


def _fitting(table: Table, record: Record, below: list[Record], alike: bool) -> SizeLine | None:
    """Vehicles [subframes [subchannels]], or else subframes and vehicles."""
    first, *rest = _sizes(record)
    readings = [SizeLine(record, first, math.prod(rest) if rest else None, (*rest, None, None)[1])]
    readings += [SizeLine(record, rest[0], first, None)] if len(rest) == 1 else []
    width = max(sum(not is_word(cell) for cell in r.cells[: filled(r.cells)]) for r in below[-5:])
    # Below a shorter line, numbers may also label the rows or the columns.
    for labels, size in product(range(1 if alike else 2), readings):
        if size.columns in (None, width - labels):
            found = islice(filter(_has_number, table.rows(record.line)), size.vehicles + 3)
            extra = sum(1 for _ in found) - size.vehicles
            if extra == 0 or (extra in (1, 2) and not alike and heads_labels(below[0].cells[0])):
                return size._replace(numeric_header=extra > 0)
    return None


def check_stated_subchannels(table: Table, titles: list[Record], columns: int) -> None:
    """A title such as ``K = 2`` must not be dropped where nothing else gives K."""
    for record in titles:
        text, sizes = " ".join(record.cells)[:500], _sizes(record)
        match = _STATED.search(text)
        stated = int(match[1] or match[2]) if match else 1
        if len(sizes) == 3 and sizes[1] * sizes[2] == columns:
            stated = sizes[2]
        elif len(sizes) == 2 and sizes[1] and columns % sizes[1] == 0:
            stated = columns // sizes[1]
        if stated > 1 and columns % stated == 0:
            raise InputError(
                f"{table.place(record.line)}: {quote(text)} suggests {stated} subchannels. "
                f"Pass --subchannels {stated}, or 1 if each column is a subframe."
            )


def announces_edges(table: Table, first: Record) -> bool:
    """Whether a line gives the numbers of vehicles, subframes and edges, above a row an edge."""
    sizes = _sizes(first)
    if len(sizes) < 3 or not max(sizes[:2]) <= sizes[2] <= sizes[0] * sizes[1]:
        return False
    edges = set()
    for record in islice(table.rows(first.line), sizes[2] + 1):
        indices = _sizes(Record(0, record.cells[:2]))
        inside = [index <= size for index, size in zip(indices, sizes, strict=False)]
        if filled(record.cells) != 3 or inside != [True, True]:
            return False
        edges.add(tuple(indices))
    return len(edges) == sizes[2] > 2


def _sizes(record: Record) -> list[int]:
    cells = [cell.strip() for cell in record.cells[:12]]
    # The one cell "2,0" is a number, and so is "2.0e+00".
    match = _SIZES.match(" ".join(str(whole(cell) or cell) for cell in cells).rstrip())
    return [int(size) for size in re.findall(r"\d+", match[0])] if match else []


def _has_number(record: Record) -> bool:
    return any(map(is_number, record.cells))
