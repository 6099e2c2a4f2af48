"""The headers of pivot tables, which name their own rows."""

from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.weight_tables.label_signs import heads_names


class Pivot(NamedTuple):
    """One or two rows of headings, and the rows of weights below them."""

    headers: list[Record]
    body: list[Record]


def pivot_header(table: Table, rows: list[Record]) -> Pivot | None:
    """The header as pandas or Excel writes it, if the first cells of the top rows show one."""
    corners = [key(r.cells[0]) for r in rows[:10]]
    for n, corner in enumerate(corners):
        below = corners[n + 1 : n + 2]
        if (corner, below) == ("subchannel", ["subframe"]):
            raise InputError(
                f"{table.place(rows[n].line)}: the subchannels stand above the subframes. "
                "Swap the two rows, and put the subchannels of each subframe side by side."
            )
        end = n + (2 if (corner, below) == ("subframe", ["subchannel"]) else 1)
        indexed = end < len(rows) and names_the_index(rows[end])
        known = end == n + 2 or corner == "rowlabels" or (corner == "subframe" and indexed)
        if known and rows[end + indexed :]:
            table.note_titles(rows[:n])
            headers = [r._replace(cells=["vehicle", *r.cells[1:]]) for r in rows[n:end]]
            return Pivot(headers, rows[end + indexed :])
    return None


def names_the_index(row: Record) -> bool:
    """pandas gives the name of the index a row of its own below several header rows."""
    return filled(row.cells) == 1 and heads_names(row.cells[0])
