"""Long tables: a row an edge."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import AXES
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.edge_list import EdgeList, assemble, coded
from v2vmatch.instances.files.names import SPELLINGS, key, quote
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import VALUES, ReadOptions
from v2vmatch.instances.files.tables import headings
from v2vmatch.instances.files.tables.headings import Header
from v2vmatch.instances.files.tables.table import RawColumns, Table, filled
from v2vmatch.instances.files.tables.units import is_units, stated_values, units_among
from v2vmatch.instances.files.weight_tables.axis_words import axis_of
from v2vmatch.instances.files.weight_tables.label_signs import heads_names
from v2vmatch.instances.files.weight_tables.size_line import announces_edges
from v2vmatch.instances.files.weight_tables.wide_columns import is_summary

_SPELLINGS = SPELLINGS | {
    "rate": ("rate", "rates", "rate_bps", "rate_kbps", "rate_mbps"),
    "weight": ("weight", "weights"),
    "cost": ("cost", "costs"),
    "sinr": ("sinr", "sinr_linear", "sinr_lin"),
    "sinr_db": ("sinr_db",),
}


def find_header(table: Table, options: ReadOptions) -> Header | None:
    """The header of a long table, or None if the table is a wide one."""
    if options.layout == "wide":
        return None
    header = headings.find_header(table, _SPELLINGS)
    found = set(header.columns) if header else set()
    if options.layout == "long" and not {"vehicle", "subframe"} <= found:
        return _by_position(table, options)
    if header is None or len(found) < 2 or found == {"vehicle", "cluster"}:
        return None
    below = next((r.cells for r in table.head if r.line > header.line), [""])
    wider = not below[0].strip() and filled(below) > filled(header.cells)
    if wider and len(found) == 2 and not is_units(below):
        return None  # such as "subframe", merged above the numbers of a wide table's columns
    # "rate (sf0), rate (sf1), …" heads a wide table.
    several = len(headings.known_columns(header.cells, _SPELLINGS)) > len(found)
    return None if several and "subframe" not in found else header


def read_long(table: Table, header: Header, options: ReadOptions) -> Draft:
    """The weights of the edges that have a row."""
    place = table.place(header.line)
    headings.check_columns(place, header, _SPELLINGS, ("vehicle", "subframe"))
    named, column = _value_column(place, header, options)
    axes = {axis: header.columns[axis] for axis in AXES if axis in header.columns}
    header = replace(header, columns=axes | {"value": column})
    titles = [r for r in table.head if r.line < header.line]
    table.note_titles([r for r in titles if not r.comment])
    unread = {
        j: c for j, c in enumerate(header.cells) if j not in header.columns.values() and key(c)
    }
    if shown := [quote(cell) for cell in unread.values()][:8]:
        table.notes.append(f"Columns left unread: {', '.join(shown)}.")
    heading_line, header = header.line, headings.past_units(table, header)
    values = stated_values(table, options, _units(table, header, heading_line), titles, named)
    table.learn_mark(header.line, lambda j: j == column)
    in_bulk = table.bulk and table.bulk(table, header.line, list(axes.values()), column)
    labels, weights = in_bulk or _row_by_row(table, header)

    def lines_of(rows: Sequence[int]) -> list[int]:
        # Only a message needs line numbers, so they are not kept.
        records = islice(table.rows(header.line), max(rows) + 1)
        return [record.line for row, record in enumerate(records) if row in rows]

    def on_repeat(rows: Sequence[int]) -> str | None:
        telling = headings.telling_columns(table, lines_of(rows), unread)
        return _advice(telling, "subchannel" in axes, weights[rows[0]] == weights[rows[1]])

    def place_rows(rows: Sequence[int]) -> str:
        lines = lines_of(rows)
        if len(lines) > 1:
            return table.places(*lines)
        blank = not np.isfinite(weights[rows[0]])
        return table.place(lines[0], column if blank else None, header.cells[column])

    columns = {axis: coded(*raw) for axis, raw in zip(axes, labels, strict=True)}
    vehicles = columns["vehicle"]
    if options.names is None and len(weights) > 1:
        last, before = (vehicles.labels[code] for code in vehicles.codes[[-1, -2]])
        if last != before and is_summary(str(last)):
            raise InputError(
                f"{table.place(lines_of([len(weights) - 1])[0])}: the row {quote(last)} does not "
                "look like a vehicle's. Remove it, or pass --names if it is one."
            )
    sense = options.sense_for("min" if values == "cost" else None)
    edges = EdgeList(columns, weights, place_rows, on_repeat)
    return replace(assemble(table.name, "long table", edges, sense, table.notes), values=values)


def _advice(telling: list[str], has_subchannels: bool, same_weight: bool) -> str | None:
    """What to do about two rows of one edge, without dropping what may be half of the data."""
    if not telling:
        if has_subchannels or same_weight:
            return None
        return 'If these are two subchannels, add a column "subchannel". If not, keep one.'
    likely = quote(next((cell for cell in telling if axis_of(cell) == "subchannel"), telling[0]))
    rename = "" if has_subchannels else f'If {likely} is the subchannel, rename it "subchannel". '
    return (
        f"{headings.differing_in(telling)} {rename}"
        f"If {likely} tells runs or periods apart, give each a table of its own."
    )


def _units(table: Table, header: Header, heading_line: int) -> list[str]:
    """The heading of the values, the unit below it, and the cells of a column ``unit``."""
    column, rows = header.columns["value"], [r for r in table.head if not r.comment]
    texts = [header.cells[column]] * (header.line > 0)
    above = (r for r in rows if heading_line <= r.line <= header.line)
    texts += [cell for r in above for cell in r.cells[column : column + 1]]
    for j, heading in enumerate(header.cells):
        if key(heading) in ("unit", "units"):
            texts += units_among(
                ["".join(r.cells[j : j + 1]) for r in rows if r.line > header.line]
            )
    return texts


def _by_position(table: Table, options: ReadOptions) -> Header:
    rows = [r for r in table.head if not r.comment]
    width = filled(rows[-1].cells) if rows else 0
    if width not in (3, 4, 5):
        raise InputError(
            f"{table.name}: found {width} columns. A long table without a header has "
            "vehicle, subframe, subchannel, weight and perhaps cluster, in this order."
        )
    first = next(r for r in rows if filled(r.cells) >= width - 1)
    worded = bool(options.header) or not any(map(is_number, first.cells))
    if options.header is None and announces_edges(table, first):
        raise InputError(
            f"{table.place(first.line)}: this row may give the size of the table or an edge. "
            "Pass --header if it is the size, or --no-header."
        )
    # pandas and R number the rows in a column without a heading.
    indexed = worded and width > 3 and not key(first.cells[0]) and bool(key(first.cells[1]))
    names = ["vehicle", "subframe", "subchannel", "weight", "cluster"][: width - indexed]
    names = ["vehicle", "subframe", "weight"] if len(names) == 3 else names
    names = ["row number"] * indexed + names
    table.notes.append(f"The columns were taken for {', '.join(names)}.")
    columns = {name: j for j, name in enumerate(names) if j >= indexed}
    return Header(first.line - (not worded), names, columns)


def _value_column(place: str, header: Header, options: ReadOptions) -> tuple[str, int]:
    found = {name: header.columns[name] for name in VALUES if name in header.columns}
    if "sinr" in found and "db" in key(header.cells[found["sinr"]]):  # such as "SINR (in dB)"
        found.setdefault("sinr_db", found.pop("sinr"))
    if options.values in found:
        return options.values, found[options.values]
    if len(found) > 1:
        raise InputError(f"{place}: there are columns {' and '.join(found)}. Choose with --values.")
    for name, column in found.items():
        return options.values or name, column
    taken = header.columns.values()
    spare = [j for j, cell in enumerate(header.cells) if j not in taken and not heads_names(cell)]
    if options.values and len(spare) == 1:
        return options.values, spare[0]
    way_out = "Add one."
    if spare:
        flag = ", or say what it holds with --values" if len(spare) == 1 else ""
        way_out = f"Rename {' or '.join(quote(header.cells[j]) for j in spare[:4])}{flag}."
    if len(spare) > 1 and "subchannel" not in header.columns:
        way_out += " If these columns are subchannels, give each edge a row of its own."
    raise InputError(f"{place}: there is no column rate, weight, cost, sinr or sinr_db. {way_out}")


def _row_by_row(table: Table, header: Header) -> RawColumns:
    *label_columns, column = header.columns.values()
    seen: list[dict[str, int]] = [{} for _ in label_columns]
    codes = [array("i") for _ in label_columns]
    coders = list(zip(label_columns, seen, codes, strict=True))
    weights, read = array("d"), table.numerals.read
    for line, cells, _ in headings.body(table, header):
        for j, known, found in coders:
            found.append(known.setdefault(cells[j], len(known)))
        try:
            weights.append(read(cells[column]))
        except InputError as error:
            place = table.place(line, column, header.cells[column])
            raise InputError(f"{place}: {error}") from None
    return [(np.array(found), list(known)) for _, known, found in coders], np.array(weights)
