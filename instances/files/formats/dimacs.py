"""DIMACS assignment files: ``p asn NODES ARCS``, ``n VEHICLE``, ``a VEHICLE SUBFRAME COST``."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Axis
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.edge_list import Coded, EdgeList, assemble
from v2vmatch.instances.files.names import natural, quote
from v2vmatch.instances.files.numerals import Numerals
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source
from v2vmatch.instances.files.tables.delimited import lines
from v2vmatch.instances.files.tables.table import Record, Table

_COMMENT = re.compile(r"\s*[cC](\s|$)")


class Arcs:
    """Collects ``vehicle subframe cost`` between nodes that are known beforehand."""

    def __init__(self, table: Table, vehicles: Sequence[int], subframes: Sequence[int]) -> None:
        self._table = table
        self._nodes: dict[Axis, Sequence[int]] = {"vehicle": vehicles, "subframe": subframes}
        self._index = [{n: i for i, n in enumerate(nodes)} for nodes in (vehicles, subframes)]
        self._ends, self._lines, self._costs = (array("i"), array("i")), array("q"), array("d")

    def __len__(self) -> int:
        return len(self._costs)

    def add(self, record: Record, first: int) -> None:
        """Add the arc that starts at cell ``first``."""
        for side, axis in enumerate(self._nodes):
            cell = record.cells[first + side]
            if (index := self._index[side].get(natural(cell) or 0)) is None:
                raise InputError(
                    f"{self._table.place(record.line)}: {quote(cell)} is not one of the "
                    f"{len(self._index[side]):,} declared {axis}s. Correct the line."
                )
            self._ends[side].append(index)
        self._costs.append(self._table.number(record, first + 2))
        self._lines.append(record.line)

    def draft(self, kind: str, sense: str) -> Draft:
        """The costs, with every absent arc forbidden."""
        table = self._table

        def place(rows: Sequence[int]) -> str:
            found = [self._lines[row] for row in rows]
            return table.places(*found) if len(found) > 1 else table.place(found[0])

        sides = zip(self._nodes.items(), self._ends, strict=True)
        axes = {axis: Coded(np.array(ends), nodes) for (axis, nodes), ends in sides}
        edges = EdgeList(axes, np.array(self._costs), place)
        draft = assemble(table.name, kind, edges, sense, table.notes)
        return replace(draft, values="cost" if sense == "min" else None)


def is_dimacs(source: Source, encoding: str) -> bool:
    """Whether the first line that is no comment states a problem."""
    first = next((record.cells for record in _records(source, encoding)), [])
    return len(first) > 1 and first[0].lower() == "p" and first[1].lower() in ("asn", "min", "max")


def read_dimacs(source: Source, encoding: str, options: ReadOptions) -> Draft:
    """The costs, to be minimized. Vehicles and subframes keep their node numbers."""
    split = partial(_records, source, encoding)
    table = Table(source.name, source.notes, split, Numerals(options.decimal, True), " ")
    records = table.rows()
    problem = next(records)
    nodes, declared = _sizes(table, problem)
    vehicles: set[int] = set()
    arcs = None
    for record in records:
        kind = record.cells[0].lower(), len(record.cells)
        if kind == ("n", 2) and arcs is None and 0 < (natural(record.cells[1]) or 0) <= nodes:
            vehicles.add(natural(record.cells[1]) or 0)
        elif kind == ("a", 4) and vehicles:
            if arcs is None:
                limits.check_shape(table.name, (len(vehicles), nodes - len(vehicles)))
                others = [node for node in range(1, nodes + 1) if node not in vehicles]
                arcs = Arcs(table, sorted(vehicles), others)
            arcs.add(record, 1)
        else:
            raise InputError(
                f'{table.place(record.line)}: found {quote(" ".join(record.cells))}. Give "n NODE" '
                f'for each vehicle (1 to {nodes}), then "a VEHICLE SUBFRAME COST" for each arc.'
            )
    if arcs is None or len(arcs) != declared:
        raise InputError(
            f"{table.place(problem.line)}: {declared:,} arcs are declared, but "
            f"{len(arcs or ()):,} follow. Complete the file, or correct the count."
        )
    return arcs.draft("DIMACS", options.sense_for("min"))


def _records(source: Source, encoding: str) -> Iterator[Record]:
    for number, line in enumerate(lines(source, encoding), start=1):
        if not _COMMENT.match(line) and (words := line.split()):
            yield Record(number, words)


def _sizes(table: Table, problem: Record) -> tuple[int, int]:
    place, sizes = table.place(problem.line), [natural(cell) for cell in problem.cells[2:]]
    if problem.cells[1].lower() != "asn" or len(sizes) != 2 or None in sizes:
        raise InputError(f'{place}: this is no assignment problem. Give "p asn NODES ARCS".')
    nodes, arcs = (size or 0 for size in sizes)
    if nodes > 2 * limits.MAX_VEHICLES:
        raise InputError(
            f"{place}: {nodes:,} nodes are more than the limit of {2 * limits.MAX_VEHICLES:,}. "
            "Split the problem."
        )
    return nodes, arcs
