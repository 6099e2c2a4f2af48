"""From a list of edges to an array of weights, in linear time."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import AXES, Axis, Label, Labels
from v2vmatch.formulations.weights import forbidden
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.names import (
    as_labels,
    check_clusters,
    check_spellings,
    quote,
    unless_indices,
    whole,
)
from v2vmatch.instances.files.numerals import is_missing

_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # a spreadsheet's, such as #REF!


@dataclass(frozen=True)
class Coded:
    """A column of labels: row ``r`` has ``labels[codes[r]]``."""

    codes: NDArray[Any]
    labels: Sequence[Label]


@dataclass(frozen=True)
class EdgeList:
    """Columns by axis, and the weights.

    ``place`` says where one or two rows stand in the file. ``on_repeat`` gives advice on two rows
    of one edge, if the file has more to tell them apart by.
    """

    axes: Mapping[Axis, Coded]
    weights: Floats  # may become the instance's array, and be changed
    place: Callable[[Sequence[int]], str]
    on_repeat: Callable[[Sequence[int]], str | None] = lambda rows: None


def coded(codes: NDArray[Any], cells: Sequence[str]) -> Coded:
    """Merge the spellings of a label. Numbers are sorted, and names keep their order."""
    spelt = as_labels(cells)
    labels = list(dict.fromkeys(spelt))
    if labels and isinstance(labels[0], int):
        labels.sort()
    if labels == spelt:
        return Coded(codes, labels)
    position = {label: i for i, label in enumerate(labels)}
    return Coded(np.array([position[label] for label in spelt], np.int32)[codes], labels)


def assemble(name: str, kind: str, edges: EdgeList, sense: str, notes: list[str]) -> Draft:
    """The weights, with every absent edge forbidden."""
    if not len(edges.weights):
        raise InputError(f"{name}: there are no vehicles. Give a row for each allowed edge.")
    _refuse_blanks(edges)
    shape = [len(edges.axes[axis].labels) if axis in edges.axes else 1 for axis in AXES[:3]]
    limits.check_shape(name, shape)
    flat = edges.axes["vehicle"].codes.astype(np.int32)  # the limit on edges is below 2^31
    for axis, size in zip(AXES[1:3], shape[1:], strict=True):
        if axis in edges.axes:
            flat *= size
            flat += edges.axes[axis].codes
    numbers, count = _scatter(edges.weights, flat, shape, sense)
    if count < len(flat):
        _check_repeats(edges, flat, numbers)
    if count < numbers.size:
        for axis, column in edges.axes.items():
            check_spellings(name, axis, column.labels)
        notes.append(f"Absent rows forbid {numbers.size - count:,} of {numbers.size:,} edges.")

    def place(index: Sequence[int]) -> str:
        return edges.place([int((flat == np.ravel_multi_index(tuple(index), shape)).argmax())])

    labels = Labels(**{axis: unless_indices(column.labels) for axis, column in edges.axes.items()})
    return Draft(name, kind, numbers, place, sense, None, _clusters(name, edges), labels)


def _scatter(
    weights: Floats, flat: NDArray[Any], shape: list[int], sense: str
) -> tuple[Floats, int]:
    """The array, and the number of distinct edges given."""
    if len(flat) == math.prod(shape) and (flat[1:] > flat[:-1]).all():
        return weights.reshape(shape), len(flat)  # complete and in order, as most tables are
    numbers = np.full(shape, forbidden(sense))
    numbers.ravel()[flat] = weights
    given = np.zeros(numbers.size, dtype=bool)
    given[flat] = True
    return numbers, int(np.count_nonzero(given))


def _refuse_blanks(edges: EdgeList) -> None:
    for axis, column in edges.axes.items():
        # Among names, "NA" may be one. Among numbers it is a gap.
        others = [
            label for label in column.labels if isinstance(label, str) and whole(label) is None
        ]
        lone = len(others) == 1 < len(column.labels)
        gaps = others if lone and (is_missing(others[0]) or _ERROR.fullmatch(others[0])) else [""]
        if gaps[0] in others:
            row = int((column.codes == column.labels.index(gaps[0])).argmax())
            raise InputError(f"{edges.place([row])}: the {axis} is empty. Fill it in.")


def _check_repeats(edges: EdgeList, flat: NDArray[Any], numbers: Floats) -> None:
    """An edge may stand once for each cluster of its vehicle, with one weight."""
    cluster = edges.axes.get("cluster")
    keys = flat if cluster is None else flat.astype(np.int64) * len(cluster.labels) + cluster.codes
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    if len(repeats):
        at = repeats[order[repeats + 1].argmin()]
        rows = order[at : at + 2].tolist()
        advice = edges.on_repeat(rows) or "Keep one."
        raise InputError(f"{edges.place(rows)}: {_edge(edges, rows[0])} is repeated. {advice}")
    kept = numbers.ravel()[flat]
    differs = (kept != edges.weights) & ~(np.isnan(kept) & np.isnan(edges.weights))
    if differs.any():
        row = int(differs.argmax())
        rows = [row, int(np.flatnonzero(flat == flat[row])[-1])]
        raise InputError(
            f"{edges.place(rows)}: {_edge(edges, row)} has another weight in each cluster. "
            "Give one weight, or different names if these are different vehicles."
        )


def _edge(edges: EdgeList, row: int) -> str:
    columns = ((axis, edges.axes[axis]) for axis in AXES[:3] if axis in edges.axes)
    return ", ".join(f"{axis} {quote(c.labels[c.codes[row]])}" for axis, c in columns)


def _clusters(name: str, edges: EdgeList) -> list[list[int]] | None:
    if (cluster := edges.axes.get("cluster")) is None:
        return None
    check_clusters(name, cluster.labels)
    vehicles = len(edges.axes["vehicle"].labels)
    pairs = cluster.codes.astype(np.int64) * vehicles + edges.axes["vehicle"].codes
    changes = pairs[np.flatnonzero(np.diff(pairs, prepend=-1))]  # spares most of the sorting
    clusters: list[list[int]] = [[] for _ in cluster.labels]
    for pair in np.unique(changes).tolist():
        clusters[pair // vehicles].append(pair % vehicles)
    return clusters
