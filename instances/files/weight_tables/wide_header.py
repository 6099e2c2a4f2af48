"""Where the weights of a wide table begin, below its titles and its header."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.numerals import is_number, is_word, rough
from v2vmatch.instances.files.options import Doubt
from v2vmatch.instances.files.tables.headings import is_units
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.label_signs import Sign, heads_names, pattern
from v2vmatch.instances.files.weight_tables.pivots import names_the_index, pivot_header
from v2vmatch.instances.files.weight_tables.titles import count_titles, is_heading_row

_MOST_COLUMNS = 2520  # enough to judge by, and a multiple of every usual K


@dataclass(frozen=True)
class Top:
    """The top of a table.

    Attributes
    ----------
    margin
        The number of blank columns on the left, which the other fields leave out.
    headers
        None, one, or a row of subframes above a row of subchannels.
    sample
        The first rows of weights.
    """

    margin: int
    headers: list[Record]
    sample: list[Record]


def find_top(table: Table, header: bool | None) -> Top:
    """Split the first rows into titles, header and weights. ``header`` is the user's word."""
    if table.header_rows:
        return Top(0, table.head[: table.header_rows], table.head[table.header_rows :])
    margin = _margin(table)
    records = [r._replace(cells=r.cells[margin:] or [""]) for r in table.head]
    rows = [r for r in records if not r.comment]
    if not rows:
        raise InputError(f"{table.name}: there are no vehicles. Give a row of weights a vehicle.")
    if header is not False and (pivot := pivot_header(table, rows)):
        return Top(margin, pivot.headers, pivot.body)
    width = Counter(filled(r.cells) for r in reversed(rows[len(rows) // 2 :])).most_common(1)[0][0]
    start = count_titles(rows, width)
    worded = [r for r in rows[:start] if is_heading_row(r.cells, width) and not is_units(r.cells)]
    if header is False and worded and filled(worded[-1].cells) >= width:
        start = rows.index(worded[-1])
    headers = [] if header is False else worded[-2:]
    if header is not False and (count := _numeric_headers(table, rows[start:], header, headers)):
        headers, start = [*headers, *rows[start : start + count]][-2:], start + count
    if len(headers) == 2 and len(set(headers[1].cells[1:])) == len(headers[1].cells[1:]):
        del headers[0]  # subchannels would repeat, so the upper row is a title
    if headers and rows[start:] and names_the_index(rows[start]):
        start += 1
    if start >= len(rows):
        raise InputError(
            f"{table.name}: there are no vehicles, for no row holds numbers alone. "
            "Give a row of weights a vehicle."
        )
    if header and headers and not worded and filled(headers[-1].cells) < width - 1:
        headers = []  # a title with a number in it
    if not headers and header is not False:
        headers = _commented_header(records, rows[start], width)
    table.note_titles([r for r in rows[:start] if r not in headers])
    return Top(margin, headers, rows[start:])


def as_grid(rows: list[Record], first: int) -> Floats:
    """The rows from a column on, roughly, with NaN for all that is no number."""
    width = min(max(filled(r.cells) for r in rows), first + _MOST_COLUMNS)
    padded = ((r.cells + [""] * width)[first:width] for r in rows)
    return np.array([[rough(cell) for cell in cells] for cells in padded])


def _margin(table: Table) -> int:
    rows = [r.cells for r in table.head if not r.comment]
    blanks = (next((j for j, cell in enumerate(cells) if cell.strip()), 0) for cells in rows)
    return min(blanks, default=0)


def _numeric_headers(
    table: Table, rows: list[Record], header: bool | None, worded: list[Record]
) -> int:
    """How many of the first rows are headers although they hold numbers."""
    corners = [key(r.cells[0]) for r in rows[:3]]
    if len(corners) == 3 and corners[:2] == ["", ""] and corners[2] and _cycles(rows[1]):
        return 2
    if worded:
        stacked = corners[:1] in ([""], ["subchannel"]) and _cycles(rows[0])
        return int(stacked or corners[:1] == ["vehicle"])
    if header or len(rows) < 2:
        return int(bool(header))
    sign = _first_row_sign(rows)
    shown = ", ".join(quote(cell) for cell in rows[0].cells[:4])
    if sign is Sign.UNCLEAR:
        raise InputError(
            f"{table.place(rows[0].line)}: this row ({shown}) may be a header or a vehicle's "
            "weights. Pass --header or --no-header."
        )
    if sign is Sign.LIKELY_WEIGHTS:
        table.notes.append(Doubt(f"The first row ({shown}) holds weights. If not, pass --header."))
    if sign is Sign.LABELS:
        table.notes.append(f"The first row ({shown}) is a header. If not, pass --no-header.")
    return int(sign is Sign.LABELS)


def _cycles(row: Record) -> bool:
    """Whether the cells repeat as subchannels do, such as 0 1 2 0 1 2."""
    line = as_grid([row], 1)[0]
    levels = np.unique(line)
    times = len(line) // max(len(levels), 1)
    cyclic = np.array_equal(line, np.tile(levels, times))
    return cyclic and min(times, len(levels)) > 1 and label_signs.counts(levels)


def _first_row_sign(rows: list[Record]) -> Sign:
    corner = rows[0].cells[0]
    if any(key(cell) == "vehicle" for cell in rows[0].cells[:3]):
        return Sign.LABELS
    named = 2 * sum(is_word(r.cells[0]) for r in rows[1:]) > len(rows) - 1
    if is_number(corner) or (corner.strip() and not is_word(corner)):
        numbers = as_grid(rows, 0)
        sign = label_signs.sign_of(numbers)
        return Sign.UNCLEAR if sign is not Sign.LABELS and _has_filler_corner(numbers) else sign
    numbers = as_grid(rows, 1)
    if not corner.strip():
        ids = as_grid(rows[1:], 0)[:, 0]
        if named or (label_signs.counts(numbers[0]) and label_signs.could_be_labels(ids)):
            return Sign.LABELS
        plausible = label_signs.could_be_labels(ids) and np.isfinite(numbers[0]).all()
        return Sign.UNCLEAR if plausible else Sign.WEIGHTS
    sign = label_signs.sign_of(numbers)
    if heads_names(corner) or key(corner) in ("subframe", "subframes", "resource"):
        # "car" or "UE" may as well be a vehicle's name.
        sure = not named or sign is not Sign.WEIGHTS or key(corner).startswith(("veh", "id", "na"))
        return Sign.LABELS if sure else Sign.WEIGHTS
    if not named:
        return Sign.LABELS if sign is Sign.LABELS else Sign.UNCLEAR
    alike = pattern(corner) == pattern(rows[1].cells[0])
    return Sign.WEIGHTS if alike else sign


def _has_filler_corner(numbers: Floats) -> bool:
    """A numeric matrix with labels on both sides needs a 0 or a NaN in its corner."""
    sides = numbers[0, 1:], numbers[1:, 0]
    counting = all(len(side) > 1 and label_signs.counts(side) for side in sides)
    return counting and not numbers[0, 0] > 0 and not label_signs.is_formula(numbers)


def _commented_header(records: list[Record], first: Record, width: int) -> list[Record]:
    """The header that ``numpy.savetxt`` writes as a comment."""
    for record in [r for r in records if r.comment and r.line < first.line][-1:]:
        cells = record.cells[: filled(record.cells)]
        alike = len({pattern(cell) for cell in cells[1:]}) == 1
        numbered = alike and "0" in pattern(cells[-1]) and all(map(is_word, cells))
        if numbered and len(cells) in (width - 1, width):
            return [record]
    return []
