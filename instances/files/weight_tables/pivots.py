"""Headers of several rows: subframes with subchannels, as pivot tables and merged cells have."""

from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

from v2vmatch.instances.files.names import SPELLINGS, key, whole
from v2vmatch.instances.files.numerals import is_number, is_word
from v2vmatch.instances.files.tables.table import Record, filled
from v2vmatch.instances.files.tables.units import is_units
from v2vmatch.instances.files.weight_tables.axis_words import axis_of, mostly_name
from v2vmatch.instances.files.weight_tables.label_signs import heads_names
from v2vmatch.instances.files.weight_tables.resource_names import fill_merged

_CLUSTER = set(map(key, SPELLINGS["cluster"]))


class Pivot(NamedTuple):
    """One or two rows of headings, and the index of the row below them."""

    headers: list[Record]
    end: int


def pivot_header(rows: list[Record], titles: int, header: bool | None) -> Pivot | None:
    """The header, if it has two rows or its corner tells. The first ``titles`` are no weights."""
    named = 2 * sum(is_word(r.cells[0]) for r in rows[titles:]) > len(rows) - titles
    top: list[int] = []
    for n, row in enumerate(rows[: min(titles + 4, len(rows) - 1)]):
        if n >= titles + bool(header and not titles) and not _starts_as_heading(row):
            if top and numbers_subchannels(rows[top[-1]], row):
                return Pivot([rows[top[-1]], row], n + 1)
            break
        if not is_units(row.cells) and not names_the_index(row):
            top.append(n)
    for above, below in reversed(list(pairwise(top))):
        if _are_stacked(rows[above], rows[below], named):
            return Pivot([rows[above], rows[below]], below + 1)
    for n in top:
        corner, indexed = key(rows[n].cells[0]), names_the_index(rows[n + 1])
        if corner == "rowlabels" or (corner == "subframe" and indexed):
            return Pivot([rows[n]], n + 1)
    return None


def frame_header(levels: list[Record]) -> list[Record]:
    """The rows that name resources, among the levels of a DataFrame's columns."""
    kept = [row for row in levels if row_axis(row) or not _is_title(row)] or levels[-1:]
    return kept[-2:]


def names_the_index(row: Record) -> bool:
    """pandas gives the names of the index a row of their own below several header rows."""
    count = filled(row.cells)
    return 0 < count <= 3 and all(map(heads_labels, row.cells[:count])) and not row_axis(row)


def column_headings(headers: list[Record], index: list[Record]) -> list[str]:
    """A heading for each column: the lowest that it has. That of labels may stand in any row."""
    columns = zip_longest(*(row.cells for row in reversed(headers + index)), fillvalue="")
    headings = [next((cell for cell in column if cell.strip()), "") for column in columns]
    if len(headers) == 1 and not index and key(headings[0]) != "rowlabels":
        return headings
    # In the corner of a pivot table, "subframe" labels the row.
    return ["" if axis_of(cell) or key(cell) == "rowlabels" else cell for cell in headings]


def _is_title(row: Record) -> bool:
    cells = {cell for cell in row.cells[1:] if not heads_labels(cell)}
    numbered = any(character.isdigit() for cell in cells for character in cell)
    return is_units(list(cells)) or (len(cells) == 1 and not numbered)


def heads_labels(cell: str) -> bool:
    """Whether a cell is blank, or may stand above or beside labels."""
    return heads_names(cell) or bool(axis_of(cell)) or key(cell) in _CLUSTER


def _starts_as_heading(row: Record) -> bool:
    return heads_labels(row.cells[0]) or key(row.cells[0]) == "rowlabels" or is_units(row.cells)


def row_axis(row: Record) -> str | None:
    """The axis that a row is labelled with on its left."""
    return next(filter(None, map(axis_of, row.cells[:3])), None)


def _columns(upper: Record, lower: Record) -> tuple[list[str], list[str]]:
    """Both headings of the columns that may hold weights."""
    cells = zip_longest(upper.cells, lower.cells, fillvalue="")
    pairs = [("" if heads_labels(a) else a, b.strip()) for a, b in cells if not heads_labels(b)]
    pairs = list(zip(fill_merged([a for a, _ in pairs]), (b for _, b in pairs), strict=True))
    return [a for a, _ in pairs if a], [b for a, b in pairs if a]


def _are_stacked(upper: Record, lower: Record, named: bool) -> bool:
    """Whether the upper row is part of the header, and no title."""
    if {row_axis(upper), row_axis(lower)} == {"subframe", "subchannel"}:
        return True
    above, below = _columns(upper, lower)
    names = mostly_name("subframe", above) or mostly_name("subchannel", above)
    groups = len(set(above)) > 1 or names or bool(above and row_axis(upper) and is_number(above[0]))
    if sum(map(is_number, below)) * 2 > len(below):  # or else a vehicle that lacks its name
        told = row_axis(lower) or numbers_subchannels(upper, lower)
        return groups and bool(told or (named and len(set(above)) < len(above)))
    if names or (groups and len(set(below)) < len(below)):
        return True
    spans = groups and len(set(above)) < len(above) and _starts_as_heading(upper)
    return spans and not mostly_name("subframe", below)


def numbers_subchannels(upper: Record, lower: Record) -> bool:
    """Whether the lower row counts the columns under each of the upper row's headings."""
    if not all(whole(cell.strip()) is not None for cell in lower.cells[3:50] if is_number(cell)):
        return False  # spares a look at every weight
    pairs = [(a, whole(b)) for a, b in zip(*_columns(upper, lower), strict=True) if is_number(b)]
    most = max(Counter(a for a, _ in pairs).values(), default=0)
    counting = {b for _, b in pairs} in (set(range(most)), set(range(1, most + 1)))
    blank_corner = not key(upper.cells[0]) or not key(lower.cells[0])
    single = most == 1 and blank_corner and heads_labels(lower.cells[0])
    return (most > 1 or single) and counting and len(set(pairs)) == len(pairs)
