"""The names of subframes and subchannels in the header of a wide table."""

import re
from itertools import accumulate, product

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Label
from v2vmatch.instances.files.names import as_labels, key, tidy, unless_indices

Names = tuple[Label, ...] | None
_PAIR = re.compile(r"[(\[]?(\D*\d+)(?:[\W_]+|(?=[^\W\d]))(\D*\d+)[)\]]?")  # such as "sf3_ch1"
_SUBCHANNEL = re.compile(r"(subchannel|channel|subch|chan|ch|sc|k)\d+")
_VEHICLE = re.compile(r"(vehicle|veh|car)\d+")


def resource_names(
    place: str, upper: list[str], headings: list[str], subchannels: int | None
) -> tuple[int | None, Names, Names]:
    """K, and the names along both axes. ``upper`` is the row above the headings, if any."""
    if headings and all(_VEHICLE.fullmatch(key(heading)) for heading in headings):
        raise InputError(f"{place}: the columns are vehicles. Transpose the table.")
    filled_in = list(accumulate(map(tidy, upper), _merged))
    stacked = _grid(list(zip(filled_in, headings, strict=True))) if upper else None
    matches = [_PAIR.fullmatch(tidy(heading)) for heading in headings if len(heading) < 100]
    pairs = [(match[1], match[2]) for match in matches if match]
    grid = stacked or (_grid(pairs) if len(pairs) == len(headings) else None)
    if grid is None or (subchannels == 1 and not stacked):
        repeated = len(set(map(tidy, headings))) < len(headings) and all(map(tidy, headings))
        if repeated and subchannels is None:
            raise InputError(
                f"{place}: headings repeat, as if a subframe had several columns. "
                "Pass --subchannels with their number, or 1."
            )
        return subchannels, _names(headings) if subchannels in (None, 1) else None, None
    outer, inner = grid
    if _SUBCHANNEL.fullmatch(key(outer[0])) and not _SUBCHANNEL.fullmatch(key(inner[0])):
        raise InputError(
            f"{place}: the columns run through the subframes of one subchannel after another. "
            "Put the subchannels of each subframe side by side."
        )
    sure = stacked or _SUBCHANNEL.fullmatch(key(inner[0]))
    if subchannels != len(inner) and not (subchannels is None and sure):
        raise InputError(
            f"{place}: the headings suggest {len(outer)} subframes of {len(inner)} subchannels. "
            f"Pass --subchannels {len(inner)}, or 1 if each column is a subframe."
        )
    return len(inner), _names(outer), _names(inner)


def _merged(left: str, cell: str) -> str:
    """A merged cell has its text only on the left."""
    return cell or left


def _grid(pairs: list[tuple[str, str]]) -> tuple[list[str], list[str]] | None:
    outer, inner = (list(dict.fromkeys(pair[side] for pair in pairs)) for side in (0, 1))
    if min(len(outer), len(inner)) < 2 or len(outer) * len(inner) != len(pairs):
        return None
    return (outer, inner) if pairs == list(product(outer, inner)) else None


def _names(cells: list[str]) -> Names:
    labels = as_labels(cells)
    return unless_indices(labels) if len(set(labels) - {""}) == len(labels) else None
