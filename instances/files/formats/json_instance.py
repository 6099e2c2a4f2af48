"""An instance as JSON."""

import difflib
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.weights import forbidden
from v2vmatch.instances import limits
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.names import key, quote, whole
from v2vmatch.instances.files.numerals import EVERY_INTEGER_FITS, Numerals
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source

_KEYS = ("format", "weights", "sense", "clusters", "labels")


def read_json(source: Source, encoding: str, options: ReadOptions) -> Draft:
    """An object with ``weights``, or the bare lists."""
    name, document = source.name, stored.load_json(source, encoding)
    fields = document if isinstance(document, dict) else {"weights": document}
    stored.check_format(name, fields.get("format", stored.FORMAT))
    variable = options.variable or "weights"
    if variable not in fields:
        way_out = (
            "This is a solution: give the instance first."
            if "allocation" in fields
            else f"Add it, or pass --variable with one of: {', '.join(map(quote, [*fields][:8]))}."
        )
        raise InputError(f"{name}: there is no key {quote(variable)}. {way_out}")
    _note_other_keys(source, [k for k in fields if k not in (*_KEYS, variable)])
    sense = options.sense_for(stored.read_sense(name, fields.get("sense")))

    def place(index: Sequence[int]) -> str:
        return f"{name}, {variable}{''.join(f'[{i}]' for i in index)}"

    shape = _shape(fields[variable], place([]))
    numbers = np.empty(shape)
    for index, row in _rows(fields[variable], shape, (), place):
        numbers[index] = _numbers(row, forbidden(sense), index, place)
    labels = stored.read_labels(name, fields.get("labels"))
    return Draft(name, "JSON", numbers, place, sense, None, _whole(fields.get("clusters")), labels)


def _note_other_keys(source: Source, others: list[str]) -> None:
    for other in others:
        slips = difflib.get_close_matches(key(other), ("sense", "clusters"), 1, 0.8)
        if slips or key(other) in ("minimize", "minimise"):
            raise InputError(
                f"{source.name}: the key {quote(other)} is unknown. "
                f'Use "{slips[0] if slips else "sense"}", or remove it.'
            )
    if others:
        source.notes.append(f"Keys left unread: {', '.join(map(quote, others[:8]))}.")


def _shape(weights: Any, place: str) -> tuple[int, ...]:
    shape = []
    while isinstance(weights, list):
        shape.append(len(weights))
        weights = weights[0] if weights else None
    if shape == [0]:
        return (0, 0)
    if len(shape) not in (2, 3):
        raise InputError(
            f"{place}: found {len(shape)} level(s) of lists. Give vehicles × subframes, "
            "or vehicles × subframes × subchannels."
        )
    limits.check_shape(place, shape)
    return tuple(shape)


def _rows(
    part: Any, shape: tuple[int, ...], index: tuple[int, ...], place: Any
) -> Iterator[tuple[tuple[int, ...], list[Any]]]:
    if not isinstance(part, list) or len(part) != shape[len(index)]:
        found = f"{len(part)} entries" if isinstance(part, list) else "no list"
        raise InputError(
            f"{place(index)}: found {found}, but the first row has {shape[len(index)]} entries. "
            "Make the rows equally long; null forbids an edge."
        )
    if len(index) == len(shape) - 1:
        yield index, part
    else:
        for i, inner in enumerate(part):
            yield from _rows(inner, shape, (*index, i), place)


def _numbers(row: list[Any], banned: float, index: tuple[int, ...], place: Any) -> list[float]:
    numbers: list[float] = []
    for value in row:
        if type(value) is float and math.isinf(value):
            raise InputError(
                f"{place((*index, len(numbers)))}: the number is too large for float64. "
                "Scale the weights down, or write null to forbid the edge."
            )
        if type(value) is float or (type(value) is int and abs(value) <= EVERY_INTEGER_FITS):
            numbers.append(value)
        elif value is None:
            numbers.append(banned)
        else:
            try:
                # MATLAB, R and JavaScript write what JSON lacks as text: "-Inf", "NA".
                numbers.append(Numerals(None, point_is_usual=True).read(str(value)))
            except InputError as error:
                raise InputError(f"{place((*index, len(numbers)))}: {error}") from None
    return numbers


def _whole(clusters: Any) -> Any:
    if not isinstance(clusters, list) or not all(isinstance(c, list) for c in clusters):
        return clusters
    return [
        [i if (index := whole(str(i))) is None else index for i in cluster] for cluster in clusters
    ]
