"""Wide tables: a row a vehicle, a column a resource."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Label, Labels
from v2vmatch.formulations.weights import forbidden
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.names import as_labels, check_clusters, key, quote, unless_indices
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.tables.headings import differing_in, telling_columns
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.tables.units import stated_values, units_among
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.pivots import row_axis
from v2vmatch.instances.files.weight_tables.resource_names import (
    Headings,
    Resources,
    find_resources,
)
from v2vmatch.instances.files.weight_tables.size_line import (
    announces_edges,
    check_size,
    check_stated_subchannels,
)
from v2vmatch.instances.files.weight_tables.wide_columns import Columns, find_columns, is_summary
from v2vmatch.instances.files.weight_tables.wide_header import Top, as_grid, find_top

# The last headings that pandas' and R's melt give.
_MELTED = [[name, "value"] for name in ("variable", "var2", "var3")]
_OF = "(?:vehicle|person|pos|position|local|global|coord|center)?"
_COORDINATES = [
    re.compile(rf"{_OF}(?:{axis}){_OF}(?:m|km|ft|deg)?")
    for axis in ("x|lon|lng|long|longitude|easting", "y|lat|latitude|northing")
]


@dataclass
class _Body:
    """An entry a row. ``lengths`` counts its cells, and ``fills`` those up to the last value."""

    lines: list[int] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    fills: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    clusters: list[str] = field(default_factory=list)
    numbers: list[Floats] = field(default_factory=list)


def read_wide(table: Table, options: ReadOptions) -> Draft:
    """The matrix, without its titles and labels."""
    if options.layout is None:
        _refuse_positions(table)
        _refuse_long(table)
    top = find_top(table, options)
    columns = find_columns(table, top, options)
    unlabelled = not top.headers and not columns.others
    if unlabelled and options.missing == "forbid" and table.delimiter is not None:
        top = replace(top, margin=0)  # the blank columns are forbidden resources
    body = _read_body(table, top, columns)
    vehicles = _vehicles(table, top, columns, body, options)
    kept = [j for j in range(_width(table, columns, body, options)) if j not in columns.others]
    values = _values(table, top, columns, kept, options)
    sense = options.sense_for("min" if values == "cost" else None)
    resources = _resources(table, top, columns, kept, options)
    if top.size:
        check_size(table, top.size, len(body.lines), len(kept))
    positions = np.array(resources.positions or range(len(kept)), dtype=np.intp)
    shape = len(body.lines), resources.total or len(kept)
    limits.check_shape(table.name, shape)
    numbers = np.full(shape, forbidden(sense))
    for row, cells in zip(numbers, body.numbers, strict=True):
        row[positions[: len(cells)]] = cells
        row[positions[len(cells) :]] = np.nan

    def place(index: Sequence[int]) -> str:
        column = kept[int((positions == index[1]).argmax())]
        return _place(table, top, columns, body.lines[index[0]], column)

    groups: dict[Label, list[int]] = {}
    for i, label in enumerate(_labels(table, body, body.clusters, "cluster")):
        groups.setdefault(label, []).append(i)
    check_clusters(table.name, list(groups))
    labels = Labels(
        vehicles, resources.subframe, resources.subchannel, unless_indices(list(groups))
    )
    clusters, subchannels = list(groups.values()) or None, resources.subchannels
    draft = Draft(table.name, "wide table", numbers, place, sense, values, clusters, labels)
    return replace(draft, subchannels=subchannels, headed=resources.headed)


def _values(
    table: Table, top: Top, columns: Columns, kept: list[int], options: ReadOptions
) -> str | None:
    """What the table says its numbers are: above them, in its corner, or in a column of units."""
    rows = [columns.headings, *(r.cells for r in top.headers[:-1])]
    # White space splits "SINR in dB" into cells that stand above no particular column.
    rows += [r.cells for r in top.units if table.delimiter != " " or len(r.cells) == len(kept)]
    texts = [cells[j] for cells in rows for j in kept if j < len(cells)]
    for j in columns.others - {columns.name, columns.cluster}:
        texts += units_among(top.column(j))
    return stated_values(table, options, texts, _titles(top, columns) + top.units)


def _titles(top: Top, columns: Columns) -> list[Record]:
    """The titles, and whatever else in the header heads no weights."""
    corners = [r._replace(cells=r.cells[:1]) for r in top.headers if 0 in columns.others]
    return top.titles + (corners if columns.headings else top.headers)


def _resources(
    table: Table, top: Top, columns: Columns, kept: list[int], options: ReadOptions
) -> Resources:
    upper = top.headers[0].cells + [""] * len(columns.headings) if len(top.headers) > 1 else []
    headings = Headings(
        [upper[j] for j in kept if upper],
        [columns.headings[j] for j in kept if columns.headings],
        [row_axis(row) for row in top.headers],
    )
    place = table.place(top.headers[-1].line) if top.headers else table.name
    stated = options.subchannels or (top.size.subchannels if top.size else None)
    resources = find_resources(place, headings, stated, table.notes)
    if resources.subchannels is None:
        check_stated_subchannels(table, _titles(top, columns), len(kept))
    return resources


def _refuse_positions(table: Table) -> None:
    for line, cells, _ in sorted(table.head[:20], key=lambda r: -filled(r.cells))[:1]:
        x, y = ([c for c in cells[:64] if axis.fullmatch(key(c))] for axis in _COORDINATES)
        if x and y:
            raise InputError(
                f"{table.place(line)}: the columns {quote(x[0])} and {quote(y[0])} look like "
                "positions, not weights. Give positions, with a column time, to simulate. "
                "If they are subframes, pass --layout wide."
            )


def _refuse_long(table: Table) -> None:
    rows = [r.cells[: filled(r.cells)] for r in table.head if not r.comment]
    if rows and len(rows[0]) > 2 and [key(cell) for cell in rows[0][-2:]] in _MELTED:
        raise InputError(
            f"{table.name}: this looks like a melted table, with a row an edge. Name its columns "
            "vehicle, subframe, subchannel (if any) and rate, or pass --layout wide."
        )
    listed = any(label_signs.lists_edges(rows[skipped:]) for skipped in (0, 1, 2))
    first = next((r for r in table.head if not r.comment), None)
    if (listed and not _is_formula(table)) or (first and announces_edges(table, first)):
        raise InputError(
            f"{table.name}: this looks like a row an edge, without the header "
            "vehicle,subframe,subchannel,rate. Add it, or pass --layout long or --layout wide."
        )


def _is_formula(table: Table) -> bool:
    rows = [r for r in table.head if not r.comment]
    return label_signs.is_formula(as_grid(rows[not any(map(is_number, rows[0].cells)) :], 0))


def _place(table: Table, top: Top, columns: Columns, line: int, column: int) -> str:
    heading = "".join(columns.headings[column : column + 1])
    return table.place(line, top.margin + column, heading)


def _read_body(table: Table, top: Top, columns: Columns) -> _Body:
    body, first, total = _Body(), top.sample[0].line, 0
    dropped = sorted(columns.others, reverse=True)
    table.learn_mark(first - 1, lambda j: j - top.margin not in columns.others)
    for line, whole_row, _ in table.rows(first - 1):
        if "".join(whole_row[: top.margin]).strip():
            raise InputError(f"{table.place(line)}: a cell stands left of the table. Remove it.")
        cells = whole_row[top.margin :]
        body.lines.append(line)
        body.lengths.append(len(cells))
        body.fills.append(filled(cells))
        for found, column in ((body.names, columns.name), (body.clusters, columns.cluster)):
            if column is not None:
                found.append("".join(cells[column : column + 1]))
        for column in columns.texts:
            if is_number("".join(cells[column : column + 1])):
                raise InputError(
                    f"{_place(table, top, columns, line, column)}: a number stands in a column "
                    'of text. Head the column "remarks", or correct its other cells.'
                )
        values = cells[: body.fills[-1]]
        for column in dropped:
            del values[column : column + 1]
        numbers = table.numerals.read_plain(values)
        if numbers is None:
            numbers = _one_by_one(table, top, columns, line, cells[: body.fills[-1]])
        body.numbers.append(numbers)
        total += len(numbers)
        if total > limits.MAX_EDGES or len(body.lines) > limits.MAX_VEHICLES:
            limits.check_shape(table.name, (len(body.lines), max(body.fills)))
    return body


def _one_by_one(table: Table, top: Top, columns: Columns, line: int, cells: list[str]) -> Floats:
    numbers = []
    for j, cell in enumerate(cells):
        try:
            if j not in columns.others:
                numbers.append(table.numerals.read(cell))
        except InputError as error:
            hint = " If this column names the vehicles, pass --names." if j == 0 else ""
            if line == top.sample[0].line and not top.headers:
                hint = " If this row is the header, pass --header."
            raise InputError(f"{_place(table, top, columns, line, j)}: {error}{hint}") from None
    return np.array(numbers)


def _width(table: Table, columns: Columns, body: _Body, options: ReadOptions) -> int:
    """The number of columns. Only a sheet may leave out the empty cells that end a row."""
    width = len(columns.headings) or max(body.fills)
    if table.delimiter is not None and not columns.headings:
        usual = Counter(body.lengths).most_common(1)[0][0]
        spare = (width - len(columns.others)) % (options.subchannels or 1)
        width = usual if spare and options.missing == "forbid" else min(width, usual)
    while width - 1 in columns.others:  # a row may end before its remarks
        width -= 1
    longest = max(width, len(columns.headings), max(columns.others, default=0) + 1)
    for line, length, fill in zip(body.lines, body.lengths, body.fills, strict=True):
        if fill > longest or (length < width and table.delimiter is not None):
            first = line == body.lines[0] and not columns.headings
            hint = ", or pass --header if this is a header or a title" if first else ""
            raise InputError(
                f"{table.place(line)}: the row has {fill if fill > longest else length} cells, but "
                f"{'the header has' if columns.headings else 'other rows have'} {longest}. "
                f"Make the rows equally long{hint}."
            )
    if not columns.others.issuperset(range(width, longest)):
        raise InputError(
            f"{table.name}: a column of numbers has no heading. Add one, or remove it."
        )
    return width


def _labels(table: Table, body: _Body, cells: list[str], axis: str) -> list[Label]:
    labels = as_labels(cells)
    if "" in labels:
        place = table.place(body.lines[labels.index("")])
        raise InputError(f"{place}: the {axis} has no name. Fill it in.")
    return labels


def _vehicles(
    table: Table, top: Top, columns: Columns, body: _Body, options: ReadOptions
) -> tuple[Label, ...] | None:
    first: dict[Label, int] = {}
    for line, label in zip(body.lines, _labels(table, body, body.names, "vehicle"), strict=False):
        if first.setdefault(label, line) != line:
            unread = {
                top.margin + j: h for j, h in enumerate(columns.headings) if j in columns.others
            }
            every = {top.margin + j: h for j, h in enumerate(columns.headings)}
            advice = (
                "If they are two vehicles, rename one. If each row is one edge, head the columns "
                "vehicle,subframe,subchannel,rate."
            )
            if some := telling_columns(table, (first[label], line), every):
                advice = f"{differing_in(some)} {advice}"
            if telling := telling_columns(table, (first[label], line), unread):
                advice = (
                    f"{differing_in(telling)} For subchannels or clusters, give each edge a row "
                    "under vehicle,subframe,subchannel,rate,cluster. For runs or periods, give "
                    "each a table of its own."
                )
            raise InputError(
                f"{table.places(first[label], line)}: the vehicle {quote(label)} has two rows. "
                + advice
            )
    if options.names is None and is_summary("".join(body.names[-1:])):
        raise InputError(
            f"{table.place(body.lines[-1])}: the row {quote(body.names[-1])} does not look "
            "like a vehicle. Remove it, or pass --names if it is one."
        )
    return unless_indices(list(first))
