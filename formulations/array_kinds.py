"""Other libraries' arrays as NumPy's. They are told by their attributes, so none is imported."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import MAX_EDGES
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import AXES, Label, Labels
from v2vmatch.formulations.subnormals import require_subnormals


def is_frame(given: object) -> bool:
    """Whether this is a table of pandas, Polars or Arrow."""
    return hasattr(type(given), "columns") or hasattr(given, "columns")


def is_sparse(given: object) -> bool:
    """Whether this is a SciPy sparse array or matrix, or the class of one."""
    return hasattr(given, "tocoo")


def is_xarray(given: object) -> bool:
    """Whether this is an xarray, or the class of one."""
    return hasattr(given, "dims") and hasattr(given, "coords")


def as_numpy(given: Any, batch: bool = False) -> NDArray[Any]:
    """A plain or masked array with our order of axes. A batch has one more axis in front."""
    if is_frame(given):
        raise InputError("weights: a table may hold labels. Pass it to read_instance instead.")
    if hasattr(given, "data_vars"):
        raise InputError('weights: this is a Dataset. Give one of its arrays: dataset["name"].')
    if is_sparse(given):
        return _masked_where_absent(given)
    order = _axis_order(given.dims, batch) if is_xarray(given) else None
    try:
        array = np.asanyarray(given)
    except (TypeError, ValueError, RuntimeError, OSError) as error:
        raise InputError(
            f"weights: NumPy cannot read this {type(given).__name__}: {error}"
        ) from None
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    return array if order is None else array.transpose(order)


def own_labels(given: Any) -> tuple[Labels, list[list[int]] | None]:
    """The labels in an xarray's coordinates, and the clusters, if a coordinate names them."""
    if not is_xarray(given):
        return Labels(), None
    found: dict[str, tuple[Label, ...]] = {}
    for position, axis in zip(_axis_order(given.dims, False), AXES, strict=False):
        if (name := given.dims[position]) in given.coords:
            labels = _labels(given.coords[name])
            if len(set(labels)) < len(labels):
                raise InputError(f"weights: the coordinate {name!r} repeats a label. Rename one.")
            if labels != tuple(range(len(labels))):
                found[axis] = labels
    groups: dict[Label, list[int]] = {}
    if "cluster" in given.coords and given.coords["cluster"].ndim:
        if [_axis(name) for name in given.coords["cluster"].dims] != ["vehicle"]:
            raise InputError("weights: the coordinate 'cluster' must hold one label a vehicle.")
        for i, label in enumerate(_labels(given.coords["cluster"])):
            groups.setdefault(label, []).append(i)
    return Labels(**found, cluster=tuple(groups) or None), list(groups.values()) or None


def _labels(coordinate: Any) -> tuple[Label, ...]:
    values = np.asarray(coordinate)
    if values.dtype.kind in "MmS":
        values = values.astype(str)
    elif values.dtype.kind == "f" and (np.abs(values) < 1e15).all() and not (values % 1).any():
        values = values.astype(int)
    return tuple(v if type(v) is int else str(v) for v in values.tolist())


def _axis(dimension: object) -> str:
    return re.sub(r"[\W_]", "", str(dimension).lower()).removesuffix("s")


def _axis_order(dimensions: Sequence[object], batch: bool) -> list[int]:
    if all(name == f"dim_{n}" for n, name in enumerate(dimensions)):  # xarray's default
        return list(range(len(dimensions)))
    axes = [_axis(name) for name in dimensions]
    known = [axes.index(axis) for axis in AXES[:3] if axis in axes]
    others = [n for n in range(len(axes)) if n not in known]
    if len(others) != batch or "vehicle" not in axes or "subframe" not in axes:
        raise InputError(
            f"weights: the dimensions are {', '.join(map(repr, dimensions))}. Use rename, so that "
            "they are 'vehicle', 'subframe' and perhaps 'subchannel'"
            + (", with one more for the instances." if batch else ", and select from any other.")
        )
    return others + known


def _masked_where_absent(given: Any) -> NDArray[Any]:
    if math.prod(given.shape) > MAX_EDGES:
        raise InputError(
            f"weights: the shape {given.shape} is past the limit of {MAX_EDGES:,} edges for a "
            "sparse array, in which absent ones count too. Solve each cluster on its own."
        )
    stored = given.copy() if given.format == "dia" else given.tocoo(copy=True)  # dia would drop 0
    require_subnormals(stored.data)  # ``toarray`` adds, and so would flush them
    stored.data = np.ones(stored.data.shape, dtype=bool)
    return np.ma.MaskedArray(given.toarray(), ~stored.toarray())
