"""Wide tables: a row a vehicle, a column a resource."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Label, Labels
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.names import as_labels, check_clusters, key, quote, unless_indices
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.tables.table import Table, filled
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.resource_names import resource_names
from v2vmatch.instances.files.weight_tables.wide_columns import SUMMARY, Columns, find_columns
from v2vmatch.instances.files.weight_tables.wide_header import Top, as_grid, find_top

# The last headings that pandas' and R's melt give.
_MELTED = [[name, "value"] for name in ("variable", "var2", "var3")]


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
        _refuse_long(table)
    top = find_top(table, options.header)
    columns = find_columns(table, top, options)
    unlabelled = not top.headers and not columns.others
    if unlabelled and options.missing == "forbid" and table.delimiter is not None:
        top = replace(top, margin=0)  # the blank columns are forbidden resources
    body = _read_body(table, top, columns)
    kept = [j for j in range(_width(table, columns, body, options)) if j not in columns.others]
    limits.check_shape(table.name, (len(body.lines), len(kept)))
    numbers = np.full((len(body.lines), len(kept)), np.nan)
    for row, values in zip(numbers, body.numbers, strict=True):
        row[: len(values)] = values

    def place(index: Sequence[int]) -> str:
        return _place(table, top, columns, body.lines[index[0]], kept[index[1]])

    upper = top.headers[0].cells + [""] * len(columns.headings) if len(top.headers) > 1 else []
    subchannels, *resources = resource_names(
        table.place(top.headers[-1].line) if top.headers else table.name,
        [upper[j] for j in kept if upper],
        [columns.headings[j] for j in kept if columns.headings],
        options.subchannels,
    )
    groups: dict[Label, list[int]] = {}
    for i, label in enumerate(_labels(table, body, body.clusters, "cluster")):
        groups.setdefault(label, []).append(i)
    check_clusters(table.name, list(groups))
    vehicles = _vehicles(table, body, options)
    labels = Labels(vehicles, resources[0], resources[1], unless_indices(list(groups)))
    clusters, sense = list(groups.values()) or None, options.sense_for()
    return Draft(
        table.name, "wide table", numbers, place, sense, None, clusters, labels, subchannels
    )


def _refuse_long(table: Table) -> None:
    rows = [r.cells[: filled(r.cells)] for r in table.head if not r.comment]
    if rows and len(rows[0]) > 2 and [key(cell) for cell in rows[0][-2:]] in _MELTED:
        raise InputError(
            f"{table.name}: this looks like a melted table, with a row an edge. Name its columns "
            "vehicle, subframe, subchannel (if any) and rate, or pass --layout wide."
        )
    listed = any(label_signs.lists_edges(rows[skipped:]) for skipped in (0, 1, 2))
    if listed and not _is_formula(table):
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
    for line, length, fill in zip(body.lines, body.lengths, body.fills, strict=True):
        if fill > width or (length < width and table.delimiter is not None):
            first = line == body.lines[0] and not columns.headings
            hint = ", or pass --header if this is a header or a title" if first else ""
            raise InputError(
                f"{table.place(line)}: the row has {fill if fill > width else length} cells, but "
                f"{'the header has' if columns.headings else 'other rows have'} {width}. "
                f"Make the rows equally long{hint}."
            )
    return width


def _labels(table: Table, body: _Body, cells: list[str], axis: str) -> list[Label]:
    labels = as_labels(cells)
    if "" in labels:
        place = table.place(body.lines[labels.index("")])
        raise InputError(f"{place}: the {axis} has no name. Fill it in.")
    return labels


def _vehicles(table: Table, body: _Body, options: ReadOptions) -> tuple[Label, ...] | None:
    first: dict[Label, int] = {}
    for line, label in zip(body.lines, _labels(table, body, body.names, "vehicle"), strict=False):
        if first.setdefault(label, line) != line:
            raise InputError(
                f"{table.places(first[label], line)}: the vehicle {quote(label)} has two rows. "
                "Remove or rename one."
            )
    last = key("".join(body.names[-1:]))
    if options.names is None and SUMMARY.fullmatch(last) and last != "max":  # also a first name
        raise InputError(
            f"{table.place(body.lines[-1])}: the row {quote(body.names[-1])} does not look "
            "like a vehicle. Remove it, or pass --names if it is one."
        )
    return unless_indices(list(first))
