"""OR-Library's assignment files: n, then n² costs, or a line ``i j cost`` for each edge."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.formats.dimacs import Arcs
from v2vmatch.instances.files.names import natural
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.tables.table import Record, Table


def is_or_library(table: Table, options: ReadOptions) -> bool:
    """Whether the first number is a size and not a weight."""
    if options.layout is not None:
        return options.layout == "orlib"
    rows = [r.cells for r in table.head if not r.comment]
    size = natural(rows[0][0]) if rows and table.delimiter == " " else None
    if not size:
        return False
    widths = {len(cells) for cells in rows}
    if len(rows[0]) == 1 and len(widths) > 1:
        return True
    if len(rows[0]) == 2 and {str(len(cells)) for cells in rows[1:]} == {rows[0][1]}:
        return False  # the numbers of rows and columns
    if sum(map(len, rows)) > size**2 + 1 or _count(table) != size**2:
        return False
    if len(widths) == 1 and len(rows[0]) > 1:
        raise InputError(
            f"{table.name}: this may be a matrix, or OR-Library's size {size} with {size**2} "
            "costs. Pass --layout wide or --layout orlib."
        )
    return True


def read_or_library(table: Table, options: ReadOptions) -> Draft:
    """The costs, to be minimized."""
    first = next(table.rows(), None)
    size = natural(first.cells[0]) if first else None
    if first is None or not size:
        raise InputError(f"{table.name}: OR-Library text starts with its size. Check --layout.")
    limits.check_shape(table.place(first.line), (size, size))
    sense, count = options.sense_for("min"), _count(table)
    table.learn_mark(0, lambda _: True)
    if count != size**2:
        triples = count > 0 and all(len(r.cells) == 3 for r in table.rows(first.line))
        if not triples or size == 3 or len(first.cells) > 1:
            raise InputError(
                f"{table.name}: the first number announces {size} × {size} costs in OR-Library's "
                f"format, but {count:,} follow. Complete the file, or remove that line."
            )
        return _read_sparse(table, first.line, size, sense)

    def place(index: Sequence[int]) -> str:
        cells = ((r.line, j) for r in table.rows() for j in range(len(r.cells)))
        return table.place(*next(islice(cells, 1 + index[0] * size + index[1], None)))

    numbers = np.concatenate(list(_numbers(table)))[1:].reshape(size, size)
    return Draft(
        table.name, "OR-Library", numbers, place, sense, "cost" if sense == "min" else None
    )


def _count(table: Table) -> int:
    return sum(len(record.cells) for record in table.rows()) - 1


def _numbers(table: Table) -> Iterator[Floats]:
    for record in table.rows():
        plain = table.numerals.read_plain(record.cells)
        yield _one_by_one(table, record) if plain is None else plain


def _one_by_one(table: Table, record: Record) -> Floats:
    return np.array([table.number(record, j) for j in range(len(record.cells))])


def _read_sparse(table: Table, after: int, size: int, sense: str) -> Draft:
    nodes = range(1, size + 1)
    arcs = Arcs(table, nodes, nodes)
    for record in table.rows(after):
        arcs.add(record, 0)
    return arcs.draft("sparse OR-Library", sense)
