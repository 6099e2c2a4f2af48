"""Finding named columns in a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.tables.units import BRACKETS, is_units

Spellings = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Header:
    """The header's line (0 if there is none), its cells, and the index of each known column."""

    line: int
    cells: list[str]
    columns: dict[str, int]


def known_columns(cells: Sequence[str], spellings: Spellings) -> list[tuple[str, int]]:
    """Name and index of each known heading. A unit in brackets may follow a heading."""
    known = {key(spelling): name for name, group in spellings.items() for spelling in group}
    found = (known.get(key(cell)) or known.get(key(BRACKETS.sub("", cell[:200]))) for cell in cells)
    return [(name, index) for index, name in enumerate(found) if name]


def find_header(table: Table, spellings: Spellings) -> Header | None:
    """The first record that names the most of the columns, or None if none names any."""
    candidates = [(r, known_columns(r.cells[:256], spellings)) for r in table.head[:50]]
    candidates.sort(key=lambda candidate: -len(dict(candidate[1])))
    if not candidates or not candidates[0][1]:
        return None
    record, found = candidates[0]
    return Header(record.line, record.cells, dict(reversed(found)))


def check_columns(
    place: str, header: Header, spellings: Spellings, required: Sequence[str]
) -> None:
    """Refuse a header that lacks a required column or has one twice."""
    for name, index in known_columns(header.cells, spellings):
        first = header.cells[header.columns.get(name, index)]
        if index != header.columns.get(name, index) and key(first) == key(header.cells[index]):
            raise InputError(f"{place}: two columns are named {quote(first)}. Keep one.")
    for name in required:
        if name not in header.columns:
            found = ", ".join(quote(cell) for cell in header.cells[:8])
            raise InputError(
                f'{place}: there is no column "{name}" among {found}. Add it, or rename one.'
            )


def past_units(table: Table, header: Header) -> Header:
    """The header, moved down to the row of units if one follows it."""
    below = next(table.rows(header.line), None)
    if below is None or not is_units(below.cells):
        return header
    return replace(header, line=below.line)


def body(table: Table, header: Header) -> Iterator[Record]:
    """The rows below the header, each with a cell for every known column."""
    width, needed = filled(header.cells), max(header.columns.values()) + 1
    for record in table.rows(header.line):
        cells = record.cells
        if len(cells) != width:
            if table.delimiter is None:
                cells.extend([""] * (width - len(cells)))
            elif filled(cells) > width or len(cells) < (
                width if table.delimiter == " " else needed
            ):
                raise InputError(
                    f"{table.place(record.line)}: there are {len(cells)} cells, but {width} "
                    "columns. Complete the row, or quote a cell that holds the delimiter."
                )
        yield record


def telling_columns(table: Table, lines: Sequence[int], headings: Mapping[int, str]) -> list[str]:
    """Of these columns, the ones in which two lines differ. Those with the fewest values lead.

    A column in which no value comes twice numbers the rows or measures something, so it is left
    out, unless the two lines are all there is.
    """
    first, second = islice((r.cells for r in table.rows(min(lines) - 1) if r.line in lines), 2)
    sample = [r.cells for r in table.head if not r.comment]
    counts = {}
    for j, heading in headings.items():
        one, other, *cells = ("".join(row[j : j + 1]).strip() for row in (first, second, *sample))
        cells = [cell for cell in cells if cell and cell != heading.strip()]
        if key(heading) and one != other and not 2 < len(cells) == len(set(cells)):
            counts[heading] = len(set(cells))
    return sorted(counts, key=counts.__getitem__)[:3]


def differing_in(columns: Sequence[str]) -> str:
    """A sentence on what tells two rows apart."""
    return f"The rows differ in the column {' and '.join(map(quote, columns))}."
