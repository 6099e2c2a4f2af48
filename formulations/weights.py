"""Turning what a caller passes into float64 weights, without changing any value."""

import math
from collections.abc import Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError

_EVERY_INTEGER_FITS = 2**53


def as_weights(given: object, sense: str) -> Floats:
    """Return a checked, read-only, C-ordered vehicles × subframes × subchannels array."""
    array = _as_array(given, sense)
    if array.ndim and len(array) == 0:
        raise InputError("weights: there are no vehicles. Give a row for each vehicle.")
    if array.ndim not in (2, 3):
        raise InputError(
            f"weights: found {array.ndim} dimension(s). Give vehicles × subframes, "
            "or vehicles × subframes × subchannels."
        )
    if array.size == 0:
        raise InputError(f"weights: the shape {array.shape} leaves no resource to allocate.")
    weights = _as_floats(array, sense)
    _refuse_nan_and_unbounded(weights, sense)
    view = weights.reshape(*weights.shape[:2], -1)
    view.flags.writeable = False
    return view


def forbidden(sense: str) -> float:
    """The weight that forbids an edge."""
    return -math.inf if sense == "max" else math.inf


def _place(index: Any) -> str:
    return f"weights[{', '.join(str(i) for i in index)}]"


def _as_array(given: Any, sense: str) -> NDArray[Any]:
    if isinstance(given, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(given), forbidden(sense), given.data.astype(object))
    if hasattr(given, "columns"):
        raise InputError("weights: a table may hold labels. Pass it to read_instance instead.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(_ragged(given)) from None
    if isinstance(given, list | tuple):
        # NumPy turns a mixed list into text, or rounds its large integers, without a word.
        rounded = array.dtype.kind == "f" and np.any(
            np.isfinite(array) & (np.abs(array) >= _EVERY_INTEGER_FITS)
        )
        if rounded or array.dtype.kind in "US":
            return np.array(given, dtype=object)
    return array


def _ragged(given: Any) -> str:
    def size(item: object) -> str:
        return f"{len(item)} entries" if isinstance(item, Sized) else "a number"

    level: list[tuple[tuple[int, ...], Any]] = [((i,), row) for i, row in enumerate(given)]
    while level and len(level[0][0]) <= 3:
        first_index, first = level[0]
        for index, item in level:
            if size(item) != size(first):
                return (
                    f"{_place(index)} holds {size(item)}, but {_place(first_index)} holds "
                    f"{size(first)}. Make the rows equally long."
                )
        level = [((*index, i), part) for index, item in level for i, part in enumerate(item)]
    return "weights: the lists are nested too deeply. Give vehicles × subframes × subchannels."


def _as_floats(array: NDArray[Any], sense: str) -> Floats:
    kind = array.dtype.kind
    if kind not in "biufO":
        raise InputError(f"weights: found values of type {array.dtype}. Give real numbers.")
    may_round = (kind == "f" and array.itemsize > 8) or (
        kind in "iu" and max(int(array.max()), -int(array.min())) > _EVERY_INTEGER_FITS
    )
    if kind != "O" and not may_round:
        return np.ascontiguousarray(array, dtype=np.float64)
    weights = np.empty(array.shape)
    flat = weights.reshape(-1)
    for position, value in enumerate(array.ravel().tolist()):
        try:
            flat[position] = value if type(value) is float else _as_float(value, sense)
        except InputError as error:
            place = _place(np.unravel_index(position, array.shape))
            raise InputError(f"{place}: {error}") from None
    return weights


def _as_float(value: Any, sense: str) -> float:
    if value is None:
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
