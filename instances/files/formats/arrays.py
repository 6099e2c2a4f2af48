"""What the containers of arrays share: choosing one, and turning it into weights."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.array_kinds import own_labels
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.weights import as_floats
from v2vmatch.instances import limits
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.numerals import EVERY_INTEGER_FITS
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source

Shapes = Mapping[str, Sequence[int]]
_TELLING_NAMES = {"cost": "cost", "costs": "cost", "sinr": "sinr", "sinrdb": "sinr_db"}


def read_array(given: Any, options: ReadOptions) -> Draft:
    """A copy of an array in memory."""
    if given is None or type(given) is dict or isinstance(given, int | float | bytes | io.IOBase):
        raise InputError(
            f"read_instance: found {type(given).__name__}. Give a path, a DataFrame or an array."
        )
    sense = options.sense_for()
    numbers, (labels, clusters) = as_floats(given, sense).copy(), own_labels(given)

    def place(index: Sequence[int]) -> str:
        return f"weights{list(index)}"

    return Draft("the array", "array", numbers, place, sense, None, clusters, labels)


def choose(source: Source, shapes: Shapes, options: ReadOptions) -> str:
    """The array that ``--variable`` names, or else the only matrix."""
    chosen = options.variable
    if chosen is None or chosen not in shapes:
        usable = [name for name, shape in shapes.items() if len(shape) in (2, 3)]
        # MATLAB stores scalars and vectors with two dimensions too.
        matrices = [name for name in usable if sum(n > 1 for n in shapes[name]) > 1] or usable
        if chosen is not None or len(matrices) != 1:
            raise InputError(_no_choice(source.name, shapes, chosen, len(matrices)))
        chosen = matrices[0]
    check_array(f"{source.name}, {quote(chosen)}", shapes[chosen])
    note_telling_name(source, chosen, options)
    return chosen


def note_telling_name(source: Source, name: str, options: ReadOptions) -> None:
    """The name of an array or a sheet does not say what its numbers are, but may seem to."""
    hint = _TELLING_NAMES.get(key(name))
    if hint and options.values is None and options.sense is None:
        source.notes.append(f"If {quote(name)} is what its name says, pass --values {hint}.")


def note_unread(source: Source, names: Iterable[str], chosen: str) -> None:
    """A ``K``, ``sense`` or ``clusters`` saved beside the weights must not seem to count."""
    if unread := [quote(name) for name in names if name != chosen]:
        source.notes.append(f"Variables left unread: {', '.join(unread[:8])}.")


def check_array(place: str, shape: Sequence[int]) -> None:
    """Refuse a shape that is no instance, or is too large."""
    if len(shape) not in (2, 3):
        raise InputError(
            f"{place}: the array has {len(shape)} dimension(s). Give vehicles × subframes, "
            "or vehicles × subframes × subchannels."
        )
    limits.check_shape(place, shape)


def as_numbers(array: NDArray[Any], place: Callable[[Sequence[int]], str]) -> Floats:
    """The array as float64, with no value changed."""
    if array.dtype.kind not in "biuf":
        hint = " For channel gains, save the SINR." if array.dtype.kind == "c" else ""
        raise InputError(f"{place([])}: the values are {array.dtype}. Give real numbers.{hint}")
    with np.errstate(over="ignore"):
        numbers = np.require(array, np.float64, ["C", "W"])
    wide_floats = array.dtype.kind == "f" and array.itemsize > 8
    if wide_floats or array.dtype.kind in "iu":
        suspect = numbers != array if wide_floats else np.abs(numbers) >= EVERY_INTEGER_FITS
        for index in np.argwhere(suspect & ~np.isnan(numbers)).tolist():
            if wide_floats or int(array[*index]) != int(numbers[*index]):
                raise InputError(
                    f"{place(index)}: float64 cannot hold {array[*index]} exactly. "
                    "Subtract a common offset, or round it yourself."
                )
    return numbers


def _no_choice(name: str, shapes: Shapes, asked: str | None, matrices: int) -> str:
    listed = ", ".join(
        f"{quote(variable)} ({' × '.join(map(str, shape)) or 'one value'})"
        for variable, shape in list(shapes.items())[:12]
    )
    if asked is not None:
        return f"{name}: there is no array {quote(asked)}. Give --variable one of: {listed}."
    if matrices:
        return f"{name}: there are several arrays: {listed}. Choose one with --variable."
    return f"{name}: there is no numeric matrix{listed and f' among {listed}'}. Save one in it."
