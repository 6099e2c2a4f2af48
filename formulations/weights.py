"""Turning what a caller passes into float64 weights, without changing any value."""

import math
from collections.abc import Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.array_kinds import as_numpy, is_sparse, is_xarray
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.subnormals import require_subnormals

_EVERY_INTEGER_FITS = 2**53


def as_weights(given: object, sense: str) -> Floats:
    """Return a checked, read-only, C-ordered vehicles × subframes × subchannels array."""
    weights = as_floats(given, sense)
    if len(weights):
        _refuse_nan_and_unbounded(weights, sense)
    view = weights.reshape(*weights.shape[:2], math.prod(weights.shape[2:]))
    view.flags.writeable = False
    return view


def as_floats(given: object, sense: str) -> Floats:
    """Two or three dimensions of float64, with masks applied. NaN is left as it is."""
    array = given if type(given) is np.ndarray else _as_array(given, sense, ())
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim not in (2, 3):
        raise InputError(
            f"weights: found {array.ndim} dimension(s). Give vehicles × subframes, "
            "or vehicles × subframes × subchannels."
        )
    if array.size == 0 and len(array):
        raise InputError(f"weights: the shape {array.shape} leaves no resource to allocate.")
    require_subnormals(array)
    return _exactly(array, sense, ())


def forbidden(sense: str) -> float:
    """The weight that forbids an edge."""
    return -math.inf if sense == "max" else math.inf


def _place(index: Any) -> str:
    return f"weights[{', '.join(str(i) for i in index)}]"


def _as_array(given: Any, sense: str, at: tuple[int, ...]) -> NDArray[Any]:
    if not isinstance(given, list | tuple):
        return as_numpy(given)
    try:
        if _holds_masks(given, len(at)):
            parts = ((_as_array(part, sense, (*at, i)), (*at, i)) for i, part in enumerate(given))
            return np.stack([_exactly(part, sense, index) for part, index in parts])
        array = np.asarray(given)
    except InputError:
        raise
    except ValueError:
        raise InputError(_ragged(given, at)) from None
    except (TypeError, RuntimeError, OSError) as error:  # such as a tensor with a gradient
        for i, part in enumerate(given):
            _as_array(part, sense, (*at, i))
        raise InputError(f"weights: NumPy cannot read this list: {error}") from None
    # NumPy turns a mixed list into text, or rounds its large integers, without a word.
    rounded = array.dtype.kind == "f" and np.any(
        np.isfinite(array) & (np.abs(array) >= _EVERY_INTEGER_FITS)
    )
    return np.array(given, dtype=object) if rounded or array.dtype.kind in "US" else array


def _holds_masks(items: list[Any] | tuple[Any, ...], depth: int) -> bool:
    """Whether some part says more than its numbers, which ``np.asarray`` would lose."""
    kinds = set(map(type, items))
    if any(map(is_xarray, kinds)) and any(is_xarray(item) and item.ndim > 1 for item in items):
        raise InputError('weights: this is a list of xarrays. Give xarray.concat(it, "vehicle").')
    if any(issubclass(kind, np.ma.MaskedArray) or is_sparse(kind) for kind in kinds):
        return True
    nested = depth < 2 and any(issubclass(kind, list | tuple) for kind in kinds)
    return nested and any(
        _holds_masks(item, depth + 1) for item in items if isinstance(item, list | tuple)
    )


def _ragged(given: Any, at: tuple[int, ...]) -> str:
    def entries(item: Any) -> Any:
        item = item.toarray() if is_sparse(item) else item
        return item if isinstance(item, Sized) and getattr(item, "shape", None) != () else None

    def size(item: object) -> str:
        return "a number" if (found := entries(item)) is None else f"{len(found)} entries"

    level: list[tuple[tuple[int, ...], Any]] = [((*at, i), row) for i, row in enumerate(given)]
    while level and len(level[0][0]) <= 3:
        first_index, first = level[0]
        for index, item in level:
            if size(item) != size(first):
                return (
                    f"{_place(index)} holds {size(item)}, but {_place(first_index)} holds "
                    f"{size(first)}. Make the rows equally long."
                )
        rows = ((index, entries(item)) for index, item in level if entries(item) is not None)
        level = [((*index, i), part) for index, row in rows for i, part in enumerate(row)]
    return "weights: the lists are nested too deeply. Give vehicles × subframes × subchannels."


def _exactly(array: NDArray[Any], sense: str, at: tuple[int, ...]) -> Floats:
    kind = array.dtype.kind
    if kind not in "biufO":
        raise InputError(f"weights: found values of type {array.dtype}. Give real numbers.")
    if isinstance(array, np.ma.MaskedArray):
        weights = _exactly(np.asarray(array.filled(0)), sense, at)
        if array.mask.any():  # then filling has made a copy
            weights[np.ma.getmaskarray(array)] = forbidden(sense)
        return weights
    may_round = (kind == "f" and array.itemsize > 8) or (
        kind in "iu"
        and max(int(array.max(initial=0)), -int(array.min(initial=0))) > _EVERY_INTEGER_FITS
    )
    if kind != "O" and not may_round:
        return np.asarray(array, dtype=np.float64, order="C")
    weights = np.empty(array.shape)
    flat = weights.reshape(-1)
    for position, value in enumerate(array.ravel().tolist()):
        try:
            flat[position] = value if type(value) is float else _as_float(value, sense)
        except InputError as error:
            place = _place((*at, *np.unravel_index(position, array.shape)))
            raise InputError(f"{place}: {error}") from None
    return weights


def _as_float(value: Any, sense: str) -> float:
    if value is None or value is np.ma.masked:
        return forbidden(sense)
    if not isinstance(value, Real | Decimal):
        raise InputError(f"{repr(value)[:40]} is not a number.")
    given = int(value) if isinstance(value, Integral) else value
    try:
        number = float(given)
    except OverflowError:
        raise InputError("the number is too large for float64. Scale the weights down.") from None
    if number != given and not math.isnan(number):
        raise InputError(
            f"float64 cannot hold {value} exactly. Subtract a common offset, or round it yourself."
        )
    return number


def _refuse_nan_and_unbounded(weights: Floats, sense: str) -> None:
    best = weights.max() if sense == "max" else weights.min()  # NaN wins either
    banned = forbidden(sense)
    if math.isnan(best):
        place = _place(np.argwhere(np.isnan(weights))[0])
        raise InputError(f"{place} is NaN. Give a number, or {banned:+} to forbid the edge.")
    if best == -banned:
        place = _place(np.argwhere(weights == best)[0])
        raise InputError(
            f"{place} is {best:+}, which leaves no finite optimum. "
            f"With sense {sense!r}, {banned:+} forbids an edge."
        )
