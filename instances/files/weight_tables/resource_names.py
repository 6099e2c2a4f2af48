"""Where each column of a wide table goes, by the subframe and subchannel that it is headed with."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import AXES, Label
from v2vmatch.instances.files.names import as_labels, key, quote, tidy, unless_indices
from v2vmatch.instances.files.options import Doubt
from v2vmatch.instances.files.tables.units import without_unit
from v2vmatch.instances.files.weight_tables.axis_words import find, identity, mostly_name

Names = tuple[Label, ...] | None
Pairs = list[tuple[str, str]]
_PAIR = re.compile(r"[(\[]?(\D*\d+)(?:[\W_]+|(?=[^\W\d]))(\D*\d+)\W*")  # such as "(3, 1)"
_VEHICLE = re.compile(r"(vehicle|veh|car)\d+")


class Resources(NamedTuple):
    """K, the names along both axes, and the resource ``a*K + k`` of each column if it moves.

    ``headed`` says that the headings tell each column's subframe and subchannel.
    """

    subchannels: int | None
    subframe: Names = None
    subchannel: Names = None
    positions: Sequence[int] | None = None
    total: int = 0
    headed: bool = False


class Headings(NamedTuple):
    """The two rows above the weights, and the axes that they are labelled with on the left."""

    upper: list[str]
    lower: list[str]
    axes: Sequence[str | None]


def find_resources(
    place: str, headings: Headings, subchannels: int | None, notes: list[str]
) -> Resources:
    """The resource of each column. ``subchannels`` is the user's K."""
    upper, lower = ([without_unit(tidy(cell)) for cell in row] for row in headings[:2])
    if any(row and all(_VEHICLE.fullmatch(key(cell)) for cell in row) for row in (upper, lower)):
        raise InputError(
            f"{place}: the columns are vehicles. Transpose the table if its rows are subframes. "
            "Gains between vehicles are no weights: give each vehicle's rate on each resource."
        )
    pairs, sure = _stacked(place, upper, lower, headings.axes) if upper else _split(place, lower)
    if not pairs:
        return _in_sequence(place, lower, subchannels, notes)
    most = max(Counter(identity(subframe) for subframe, _ in pairs).values())
    if subchannels == 1 < most and not (upper and sure):
        if sure:
            notes.append(Doubt("The headings name subchannels, but each column is a subframe."))
        return Resources(1, _names(lower))
    if subchannels == most and len({subchannel for _, subchannel in pairs}) == len(pairs) > most:
        pairs = _counted([subframe for subframe, _ in pairs])  # numbered on through the subframes
    found = _placed(place, pairs)
    if subchannels != found.subchannels and not (subchannels is None and sure):
        raise InputError(
            f"{place}: the headings suggest {found.total // (found.subchannels or 1)} subframes of "
            f"{found.subchannels} subchannels. Pass --subchannels {found.subchannels}"
            + (
                "."
                if sure
                else f", if {quote(pairs[0][0])} is a subframe, or 1 if each column is one."
            )
        )
    if absent := found.total - len(pairs):
        notes.append(f"Absent columns forbid {absent:,} of {found.total:,} resources.")
    return found


def fill_merged(cells: Sequence[str]) -> list[str]:
    """A merged cell has its text only on the left."""
    return list(accumulate(map(tidy, cells), _own_or_left))


def _own_or_left(left: str, cell: str) -> str:
    return cell or left


def _stacked(
    place: str, upper: list[str], lower: list[str], axes: Sequence[str | None]
) -> tuple[Pairs, bool]:
    """Subframes stand above subchannels, unless the headings say otherwise."""
    upper = fill_merged(upper)
    if "" in upper + lower or any(
        a == b and find("subframe", a) for a, b in zip(upper, lower, strict=True)
    ):
        raise InputError(
            f"{place}: a column of weights lacks one of its two headings. Fill it in, or remove "
            "the column. A heading over several columns must start at the first."
        )
    if all(find("subframe", cell) and find("subchannel", cell) for cell in lower):
        return _split(place, lower)
    above, below = (
        axis or next((named for named in AXES[1:3] if mostly_name(named, row)), None)
        for axis, row in zip(axes, (upper, lower), strict=True)
    )
    if above == below == "subframe":  # such as frames above their subframes
        return [(f"{a} {b}", "0") for a, b in zip(upper, lower, strict=True)], True
    if above == "subchannel" or below == "subframe":
        return list(zip(lower, upper, strict=True)), above == "subchannel"
    title = len(set(lower)) == len(lower) > len(set(upper)) > 1 and not (above or below)
    return list(zip(upper, lower, strict=True)), not title


def _split(place: str, headings: list[str]) -> tuple[Pairs, bool]:
    """The subframe and subchannel in each heading, if any, and whether that is beyond doubt."""
    found = [(find("subframe", heading), find("subchannel", heading)) for heading in headings]
    if any(a and k for a, k in found):
        for heading, (a, k) in zip(headings, found, strict=True):
            if not (a and k):
                raise InputError(
                    f"{place}: the column {quote(heading)} does not name a subframe and a "
                    "subchannel, as others do. Rename it or remove it."
                )
        return found, True
    rests = [
        h.replace(a or k, "", 1).strip(" _-.,/:()[]'")
        for h, (a, k) in zip(headings, found, strict=True)
    ]
    subframes, subchannels = [a for a, _ in found], [k for _, k in found]
    varies, sure = len(set(rests)) > 1, False
    if all(subframes):
        pairs = list(zip(subframes, rests, strict=True)) if varies else _counted(subframes)
        sure = varies and all(re.fullmatch(r"\d\d?", rest) for rest in rests)
    elif all(subchannels) and varies:
        pairs, sure = list(zip(rests, subchannels, strict=True)), True
    else:
        pairs = _two_numbers(headings)
    shared = len({identity(subframe) for subframe, _ in pairs}) < len(pairs)
    return pairs if shared else [], sure


def _two_numbers(headings: list[str]) -> Pairs:
    """Dates and fractions have two numbers too, but neither fill a grid nor count from 0 or 1."""
    matches = [_PAIR.fullmatch(heading) for heading in headings if len(heading) < 100]
    pairs = [(match[1], match[2]) for match in matches if match]
    axes = [sorted({identity(name)[1][0] for name in side}) for side in zip(*pairs, strict=True)]
    if len(pairs) < len(headings) or min(map(len, axes), default=0) < 2:
        return []
    complete = len(axes[0]) * len(axes[1]) == len(pairs)
    return pairs if complete or all(axis[0] <= 1 and axis[-1] <= len(axis) for axis in axes) else []


def _counted(subframes: list[str]) -> Pairs:
    """The columns of a subframe are its subchannels, from left to right."""
    seen: Counter[object] = Counter()
    pairs = []
    for subframe in subframes:
        pairs.append((subframe, str(seen[identity(subframe)])))
        seen[identity(subframe)] += 1
    return pairs


def _placed(place: str, pairs: Pairs) -> Resources:
    """Numbered names are sorted, unless the columns already run through a whole grid."""
    keys = [(identity(a), identity(k)) for a, k in pairs]
    first: dict[object, int] = {}
    for j, pair in enumerate(keys):
        if first.setdefault(pair, j) != j:
            a, k = map(quote, pairs[j])
            raise InputError(f"{place}: two columns are subframe {a}, subchannel {k}. Keep one.")
    spelt = [{identity(pair[side]): pair[side] for pair in reversed(pairs)} for side in (0, 1)]
    axes = [list(dict.fromkeys(side)) for side in zip(*keys, strict=True)]
    width, count = len(axes[1]), len(axes[0]) * len(axes[1])
    if count != len(keys) or keys != list(product(*axes)):
        axes = [sorted(axis) if all(numbers for _, numbers in axis) else axis for axis in axes]
    rows, columns = ({name: n for n, name in enumerate(axis)} for axis in axes)
    names = [_names([spelt[side][name] for name in axes[side]]) for side in (0, 1)]
    positions = [rows[a] * width + columns[k] for a, k in keys]
    return Resources(width, names[0], names[1], positions, count, headed=True)


def _in_sequence(
    place: str, headings: list[str], subchannels: int | None, notes: list[str]
) -> Resources:
    """Headings that name no pairs: a column is a subframe, or K columns side by side are one."""
    repeated = len(set(headings)) < len(headings) and all(headings)
    if repeated and subchannels is None:
        raise InputError(
            f"{place}: headings repeat, as if a subframe had several columns. "
            "Pass --subchannels with their number, or 1."
        )
    if (
        subchannels is None
        and headings
        and all("ch" in key(find("subchannel", h)) for h in headings)
    ):
        notes.append(Doubt("Each column was taken for a subframe. If not, pass --subchannels."))
    if subchannels is None or subchannels == 1:
        return Resources(subchannels, _names(headings))
    if len(headings) % subchannels:
        return Resources(subchannels)
    blocks = {tuple(headings[j : j + subchannels]) for j in range(0, len(headings), subchannels)}
    if repeated and len(blocks) > 1 and any(len(set(block)) > 1 for block in blocks):
        raise InputError(f"{place}: headings repeat in no order. Name the columns like sf1_ch1.")
    keys = [identity(heading) for heading in headings]
    if repeated or len({word for word, _ in keys}) != 1 or any(len(n) != 1 for _, n in keys):
        return Resources(subchannels)
    # Numbered resources, such as r0, r1, …, go by their numbers.
    numbers = sorted(n for _, (n,) in keys)
    if len({right - left for left, right in pairwise(numbers)}) > 1:
        notes.append(
            Doubt(f"The columns' numbers have gaps. Each {subchannels} in a row are one subframe.")
        )
    rank = {number: j for j, number in enumerate(numbers)}
    if len(rank) < len(keys):
        return Resources(subchannels)
    return Resources(subchannels, None, None, [rank[n] for _, (n,) in keys], len(keys))


def _names(cells: list[str]) -> Names:
    labels = as_labels(cells)
    return unless_indices(labels) if len(set(labels) - {""}) == len(labels) else None
