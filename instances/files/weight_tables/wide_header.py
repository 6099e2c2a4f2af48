"""Where the weights of a wide table begin, below its titles and its header."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.numerals import is_number, is_word, rough
from v2vmatch.instances.files.options import Doubt, ReadOptions
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.tables.units import is_units
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.axis_words import names_resource
from v2vmatch.instances.files.weight_tables.label_signs import Sign, heads_names, pattern
from v2vmatch.instances.files.weight_tables.pivots import (
    Pivot,
    column_headings,
    frame_header,
    heads_labels,
    names_the_index,
    numbers_subchannels,
    pivot_header,
    row_axis,
)
from v2vmatch.instances.files.weight_tables.size_line import SizeLine, find_size_line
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
        None, one, or two: a row of subframes and a row of subchannels.
    headings
        The one heading of each column that tells labels from weights.
    sample
        The first rows of weights.
    units, titles
        The other rows above the weights. Comments count as titles, wherever they stand.
    """

    margin: int
    headers: list[Record]
    headings: list[str]
    sample: list[Record]
    units: list[Record] = field(default_factory=list)
    titles: list[Record] = field(default_factory=list)
    size: SizeLine | None = None

    def column(self, j: int) -> list[str]:
        """A column of the sample."""
        return [r.cells[j].strip() if j < len(r.cells) else "" for r in self.sample]


def find_top(table: Table, options: ReadOptions) -> Top:
    """Split the first rows into titles, header, units and weights."""
    if table.header_rows:
        return _top_of_frame(table)
    margin = _margin(table)
    records = [r._replace(cells=r.cells[margin:] or [""]) for r in table.head]
    rows = [r for r in records if not r.comment]
    if not rows:
        raise InputError(f"{table.name}: there are no vehicles. Give a row of weights a vehicle.")
    if size := find_size_line(table, rows, options):
        rows.remove(size.record)
    width = Counter(filled(r.cells) for r in reversed(rows[len(rows) // 2 :])).most_common(1)[0][0]
    start, header = count_titles(rows, width), options.header
    pivot = None if header is False else pivot_header(rows, start, header)
    headers, start = pivot or _one_row(table, rows, start, width, header, size)
    if len(headers) == 2 and _may_be_vehicle(headers[1]):
        place = table.place(headers[1].line)
        table.notes.append(Doubt(f"{place} was taken for the numbers of the subchannels."))
    index = []
    while headers and rows[start:] and _belongs_to_header(rows[start], headers):
        index += [rows[start]] * names_the_index(rows[start])
        start += 1
    if start >= len(rows):
        raise InputError(
            f"{table.name}: there are no vehicles, for no row holds numbers alone. "
            "Give a row of weights a vehicle."
        )
    if not headers and header is not False:
        headers = _commented_header(records, rows[start], width)
    others = [r for r in rows[:start] if r not in headers and r not in index]
    units = [r for r in others if is_units(r.cells) and filled(r.cells) > 1]
    titles = [r for r in others if r not in units]
    table.note_titles(titles)
    titles += [r for r in records if r.comment and r not in headers]
    headings = column_headings(headers, index) if headers else []
    return Top(margin, headers, headings, rows[start:], units, titles, size)


def _may_be_vehicle(row: Record) -> bool:
    return not heads_labels(row.cells[0]) and any(map(is_number, row.cells))


def _top_of_frame(table: Table) -> Top:
    above, sample = table.head[: table.header_rows], table.head[table.header_rows :]
    if len(above) == 1:
        return Top(0, above, above[0].cells, sample)
    *levels, index = above
    headers = frame_header(levels)
    others = [r for r in levels if r not in headers]
    headings = column_headings(headers, [index])
    for row in others:  # the heading of a column of labels is in the top level
        headings = [own or cell for own, cell in zip(headings, row.cells, strict=True)]
    return Top(0, headers, headings, sample, others)


def _belongs_to_header(row: Record, headers: list[Record]) -> bool:
    headed = len(headers) == 1 and key(headers[0].cells[0]) and not row_axis(headers[0])
    return (names_the_index(row) and not headed) or _holds_units(row)


def _holds_units(row: Record) -> bool:
    return is_units(row.cells) and any(map(key, row.cells[1:]))


def _one_row(
    table: Table,
    rows: list[Record],
    start: int,
    width: int,
    header: bool | None,
    size: SizeLine | None,
) -> Pivot:
    """A header of one row, or none. ``header`` is the user's word."""
    worded = [r for r in rows[:start] if is_heading_row(r.cells, width) and not is_units(r.cells)]
    if header is False:
        return Pivot(
            [], rows.index(worded[-1]) if worded and filled(worded[-1].cells) >= width else start
        )
    if size:
        numeric = size.numeric_header
    elif worded:
        short = filled(worded[-1].cells) < width - 1
        numeric = any(key(r.cells[0]) in ("vehicle", "")[: 1 + short] for r in rows[start:][:1])
    else:
        numeric = header or (len(rows) > start + 1 and _is_numeric_header(table, rows[start:]))
    if not numeric:
        return Pivot(worded[-1:], start)
    headers = rows[start : start + 1]
    title = header and not worded and headers and filled(headers[0].cells) < width - 1
    return Pivot([] if title else headers, start + 1)


def as_grid(rows: list[Record], first: int) -> Floats:
    """The rows from a column on, roughly, with NaN for all that is no number."""
    width = min(max(filled(r.cells) for r in rows), first + _MOST_COLUMNS)
    padded = ((r.cells + [""] * width)[first:width] for r in rows)
    return np.array([[rough(cell) for cell in cells] for cells in padded])


def _margin(table: Table) -> int:
    rows = [r.cells for r in table.head if not r.comment]
    blanks = (next((j for j, cell in enumerate(cells) if cell.strip()), 0) for cells in rows)
    return min(blanks, default=0)


def _is_numeric_header(table: Table, rows: list[Record]) -> bool:
    if _holds_units(rows[1]):
        return True
    sign, levels = _first_row_sign(rows), np.unique(as_grid(rows[:1], 0))
    subframes = len(rows) > 2 and len(levels) > 1 and label_signs.counts(levels[~np.isnan(levels)])
    if subframes and filled(rows[0].cells) > 3 and numbers_subchannels(rows[0], rows[1]):
        sign = Sign.UNCLEAR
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
    return sign is Sign.LABELS


def _first_row_sign(rows: list[Record]) -> Sign:
    corner = rows[0].cells[0]
    if any(key(cell) == "vehicle" for cell in rows[0].cells[:3]):
        return Sign.LABELS
    named = 2 * sum(is_word(r.cells[0]) for r in rows[1:]) > len(rows) - 1
    if is_number(corner) or (corner.strip() and not is_word(corner)):
        numbers = _without_text(as_grid(rows, 0))
        sign = label_signs.sign_of(numbers)
        return Sign.UNCLEAR if sign is not Sign.LABELS and _has_filler_corner(numbers) else sign
    numbers = _without_text(as_grid(rows, 1))
    if not corner.strip():
        ids = as_grid(rows[1:], 0)[:, 0]
        if named or (label_signs.counts(numbers[0]) and label_signs.could_be_labels(ids)):
            return Sign.LABELS
        plausible = label_signs.could_be_labels(ids) and np.isfinite(numbers[0]).all()
        return Sign.UNCLEAR if plausible else Sign.WEIGHTS
    sign = label_signs.sign_of(numbers)
    if heads_names(corner) or key(corner) in ("subframe", "subframes", "resource"):
        # "car" or "UE" may as well be a vehicle's name.
        sure = not named or sign is not Sign.WEIGHTS or label_signs.counts(numbers[0])
        sure = sure or key(corner).startswith(("veh", "id", "na"))
        return Sign.LABELS if sure else Sign.WEIGHTS
    if not named:
        return Sign.LABELS if sign is Sign.LABELS else Sign.UNCLEAR
    alike = pattern(corner) == pattern(rows[1].cells[0])
    return Sign.WEIGHTS if alike else sign


def _without_text(numbers: Floats) -> Floats:
    kept = ~np.isnan(numbers).all(axis=0)
    return numbers[:, kept] if kept.any() else numbers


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
        named = 2 * sum(map(names_resource, cells)) > len(cells)
        numbered = (named or (alike and "0" in pattern(cells[-1]))) and all(map(is_word, cells))
        if numbered and len(cells) in (width - 1, width):
            return [record]
    return []
