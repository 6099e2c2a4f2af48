"""From the numbers that a reader found to a checked instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Labels
from v2vmatch.formulations.weights import forbidden
from v2vmatch.instances import rates
from v2vmatch.instances.files.options import Doubt, ReadOptions


@dataclass(frozen=True)
class Draft:
    """A file's content.

    Attributes
    ----------
    kind
        What the file was taken for, such as ``long table``.
    numbers
        Two or three dimensions, with NaN for a missing value. They may be changed in place.
    place
        Where the number with a given index stands in the file.
    values
        What the file says its numbers are.
    subchannels
        K, where the header of a matrix shows it.
    headed
        Whether that header also shows the subframe and subchannel of each column.
    """

    name: str
    kind: str
    numbers: Floats
    place: Callable[[Sequence[int]], str]
    sense: str
    values: str | None = None
    clusters: Any = None
    labels: Labels = field(default_factory=Labels)
    subchannels: int | None = None
    headed: bool = False


def finish(draft: Draft, options: ReadOptions, notes: list[str]) -> Instance:
    """Apply ``missing``, ``values``, ``subchannels`` and ``column_order``."""
    numbers, banned = draft.numbers, forbidden(draft.sense)
    if numbers.size == 0:
        lacking = "resources" if len(numbers) else "vehicles"
        raise InputError(f"{draft.name}: there are no {lacking}. Give a row of weights a vehicle.")
    if np.isnan(numbers.max()):
        if options.missing != "forbid":
            raise InputError(
                f"{_first(draft, np.isnan(numbers))}: the cell is empty or NaN. "
                "Fill it in, or pass --missing forbid."
            )
        numbers[np.isnan(numbers)] = banned
    if (numbers.max() if draft.sense == "max" else numbers.min()) == -banned:
        other = "--minimize if these are costs" if banned < 0 else "--maximize if these are gains"
        raise InputError(
            f"{_first(draft, numbers == -banned)}: {-banned:+} leaves no finite optimum. "
            f"Write {banned:+} to forbid an edge, or pass {other}."
        )
    if _is_between_vehicles(draft):
        notes.append(
            Doubt(
                "The columns were read as subframes, though they look like vehicles. Gains or "
                "distances between vehicles are no weights: give each vehicle's rate on each "
                "resource."
            )
        )
    values = options.values or draft.values
    if values in ("sinr", "sinr_db"):
        _to_rates(draft, values, options.bandwidth)
    shaped = _split(draft, options.subchannels or draft.subchannels)
    shaped = _in_order(draft, shaped, options.column_order, notes)
    try:
        return Instance(shaped, draft.sense, draft.clusters, draft.labels)
    except InputError as error:
        raise InputError(f"{draft.name}: {error}") from None


def _first(draft: Draft, where: Any) -> str:
    return draft.place([int(i) for i in np.unravel_index(where.argmax(), where.shape)])


def _is_between_vehicles(draft: Draft) -> bool:
    """A square with the same names on both sides, or with one filler all along its diagonal."""
    numbers, labels = draft.numbers, draft.labels
    if numbers.shape[1:] not in ((len(numbers),), (len(numbers), 1)):
        return False
    if labels.vehicle and labels.vehicle == labels.subframe and isinstance(labels.vehicle[0], str):
        return True
    square, filler = numbers.reshape(len(numbers), -1), numbers.flat[0]
    if len(square) < 3 or (square.diagonal() != filler).any():
        return False
    if (filler == 0 or np.isinf(filler)) and np.count_nonzero(square == filler) == len(square):
        return True
    return len(np.unique(square[:3])) > 2 and np.array_equal(square, square.T)


def _to_rates(draft: Draft, values: str, bandwidth: float) -> None:
    numbers = draft.numbers
    allowed = np.isfinite(numbers)
    if values == "sinr" and (negative := allowed & (numbers < 0)).any():
        raise InputError(
            f"{_first(draft, negative)}: a linear SINR cannot be negative. "
            "If these are decibels, pass --values sinr_db."
        )
    formula = rates.rate if values == "sinr" else rates.rate_from_db
    with np.errstate(over="ignore"):
        numbers[allowed] = formula(numbers[allowed], bandwidth)
    if (overflown := allowed & np.isinf(numbers)).any():
        raise InputError(
            f"{_first(draft, overflown)}: this SINR gives a rate too large for float64. "
            "Check --values and --bandwidth."
        )


def _split(draft: Draft, subchannels: int | None) -> Floats:
    numbers = draft.numbers
    if numbers.ndim == 3:
        if subchannels not in (None, numbers.shape[2]):
            raise InputError(
                f"{draft.name}: the file has {numbers.shape[2]} subchannel(s), not {subchannels}. "
                "Leave out --subchannels."
            )
        return numbers
    if numbers.shape[1] % (subchannels or 1):
        ids = draft.kind == "wide table" and numbers.shape[1] % (subchannels or 1) == 1
        raise InputError(
            f"{draft.name}: {numbers.shape[1]} columns of weights are not divisible by "
            f"{subchannels} subchannels. Check --subchannels"
            + (", or pass --names if the first column names the vehicles." if ids else ".")
        )
    return numbers.reshape(len(numbers), -1, subchannels or 1)


def _in_order(draft: Draft, shaped: Floats, order: str | None, notes: list[str]) -> Floats:
    """``shaped`` has a matrix's columns in NumPy's order, which nothing in a file confirms."""
    vehicles, subframes, subchannels = shaped.shape
    known = draft.numbers.ndim == 3 or draft.headed
    if order == "matlab":
        if known or subchannels == 1:
            raise InputError(
                f"{draft.name}: --column-order is for a matrix whose headings name no subchannels. "
                + ("Leave it out." if known else "Give their number with --subchannels.")
            )
        return shaped.reshape(vehicles, subchannels, subframes).transpose(0, 2, 1)
    if order is None and not known and min(subframes, subchannels) > 1:
        notes.append(
            f"Each {subchannels} columns side by side were taken for one subframe. If all "
            "subframes of a subchannel come first, as in MATLAB, pass --column-order matlab."
        )
    return shaped
