"""From the names or numbers in a solution file to the indices of its instance."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES, Axis
from v2vmatch.formulations.verdict import show
from v2vmatch.instances.files.names import quote, tidy, whole

COUNTED_FROM = "The solution's numbers were taken to count from {}."


class Entry(NamedTuple):
    """Vehicle, subframe and subchannel as the file spells them. Blank means none."""

    place: str
    cells: Sequence[str]
    weight: float | None = None
    shown: str = ""  # the weight as the file spells it


class Lookup:
    """The index of each label of one axis."""

    def __init__(self, instance: Instance, axis: Axis) -> None:
        self.size: int = instance.weights.shape[AXES.index(axis)]
        self._labels = getattr(instance.labels, axis)
        self._index = {tidy(str(label)): i for i, label in enumerate(self._labels or ())}

    def index(self, cell: str, first: int | None = None) -> int | None:
        """By label, or by position where the numbers start at ``first``."""
        text = tidy(cell)
        number = whole(text)
        if first is None and self._labels is not None:
            return self._index.get(text, None if number is None else self._index.get(str(number)))
        position = -1 if number is None else number - (first or 0)
        return position if 0 <= position < self.size else None

    def by_position(self, cells: Sequence[str]) -> bool:
        """Whether these cells are positions: numbers, on an axis whose labels are not."""
        if self._labels is None:
            return True
        named = not any(whole(label) is not None for label in self._index)
        return named and all(whole(tidy(cell)) is not None for cell in cells if cell.strip())


def resolve(
    instance: Instance, entries: Sequence[Entry], notes: list[str] | None
) -> tuple[Allocation, list[str]]:
    """The allocation, and the entries that do not fit.

    With ``notes`` to say so in, positions may count from 1.
    """
    lookups = [Lookup(instance, axis) for axis in AXES[:3]]
    firsts = _firsts(lookups, entries, notes)
    resource = np.full((2, instance.vehicles), UNALLOCATED)
    seen: dict[int, str] = {}
    faults = []
    for entry in entries:
        found = [
            lookup.index(cell, first)
            for lookup, cell, first in zip(lookups, entry.cells, firsts, strict=True)
        ]
        i, a, k = found
        k = 0 if instance.subchannels == 1 and not entry.cells[2].strip() else k
        if i is not None and seen.setdefault(i, entry.place) != entry.place:
            name = instance.labels.describe("vehicle", i)
            faults.append(f"Two resources for {name}: {seen[i]}, and {entry.place}.")
        elif i is not None and a is not None and k is not None:
            resource[:, i] = a, k
            faults += _other_weight(entry, float(instance.weights[i, a, k]))
        elif i is None or entry.cells[1].strip() not in ("", str(UNALLOCATED)):
            axis = found.index(None)
            faults.append(
                f"{entry.place}: the instance has no {AXES[axis]} {quote(entry.cells[axis])}."
            )
    return Allocation(*resource), faults


def _firsts(
    lookups: list[Lookup], entries: Sequence[Entry], notes: list[str] | None
) -> list[int | None]:
    """For each axis the number of its first position, or None to go by labels."""
    columns = [[entry.cells[axis] for entry in entries] for axis in range(3)]
    numbers = [
        {whole(tidy(cell)) for cell in cells} if lookup.by_position(cells) else None
        for lookup, cells in zip(lookups, columns, strict=True)
    ]
    counted = [(n, lookup.size) for n, lookup in zip(numbers, lookups, strict=True) if n]
    first = 0
    if notes is not None and counted and not any(0 in found for found, _ in counted):
        first = int(any(size in found for found, size in counted))
        if any(found - {None} for found, _ in counted):
            notes.append(COUNTED_FROM.format(first))
    return [None if found is None else first for found in numbers]


def _other_weight(entry: Entry, weight: float) -> list[str]:
    """A spreadsheet may round a weight, so only the digits that it shows count."""
    if entry.weight is None or not np.isfinite(weight):
        return []
    digits = re.sub(r"\D", "", entry.shown.lower().partition("e")[0])
    last_digit = 1 - len(digits.lstrip("0") or digits)
    last_digit += Decimal(repr(entry.weight)).adjusted() if entry.weight else 0
    if abs(entry.weight - weight) <= 10.0**last_digit / 2 + 1e-12 * abs(weight):
        return []
    return [
        f"{entry.place}: the weight {show(entry.weight)} is {show(weight)} in the instance. "
        "The solution is altered, or made for another instance."
    ]
