"""Reading an instance: telling the format, and saying how the file was understood."""

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.subnormals import require_subnormals_in
from v2vmatch.formulations.support.wording import counted
from v2vmatch.instances.files.options import Doubt, ReadOptions

if TYPE_CHECKING:
    from pandas import DataFrame

_UNITS = {
    "rate": "rates as given",
    "cost": "costs as given",
    "sinr": "linear SINR",
    "sinr_db": "SINR in dB",
}


@dataclass(frozen=True)
class Reading:
    """An instance, and what was assumed on the way to it."""

    instance: Instance
    name: str
    kind: str
    unit: str
    notes: tuple[str, ...]

    def summary(self) -> str:
        """One line on how the file was understood."""
        return f"{self.name}: {self.kind}, {describe(self.instance, self.unit)}."


def describe(instance: Instance, unit: str) -> str:
    """Its size, clusters, sense and forbidden edges."""
    sizes = zip(instance.weights.shape, ("vehicle", "subframe", "subchannel"), strict=True)
    parts = [" × ".join(counted(*size) for size in sizes)]
    if len(instance.clusters) > 1:
        noun = "overlapping cluster" if instance.overlapping else "cluster"
        parts.append(counted(len(instance.clusters), noun))
    banned = int(np.count_nonzero(np.isinf(instance.weights)))
    return ", ".join([*parts, f"{instance.sense}imize {unit}", counted(banned, "forbidden edge")])


def read_instance(
    path: "str | os.PathLike[str] | DataFrame | ArrayLike",
    subchannels: int | None = None,
    sense: str | None = None,
    **options: Any,
) -> Instance:
    """The instance in a file, DataFrame or array. ``options`` are the fields of ``ReadOptions``."""
    found = read(path, ReadOptions(subchannels, sense, **options))
    for note in found.notes:
        if isinstance(note, Doubt):
            warnings.warn(f"{found.name}: {note}", stacklevel=3)
    return found.instance


def read(path: "str | os.PathLike[str] | DataFrame | ArrayLike", options: ReadOptions) -> Reading:
    """The instance, with an account of the reading."""
    # Imported here, so that ``import v2vmatch`` pays for no reader.
    from v2vmatch.instances.files import draft, source
    from v2vmatch.instances.files.formats import arrays, detection

    notes: list[str] = []
    if isinstance(path, str | os.PathLike):
        with source.opened(path) as opened, detection.drafted(opened, options) as found:
            instance, notes = draft.finish(found, options, opened.notes), opened.notes
            require_subnormals_in(opened.name, opened.path)
    else:
        if is_frame(path):
            from v2vmatch.instances.files.tables.frames import frame_table, with_own_values

            table = frame_table(path, options, notes)
            found = (
                detection.read_table(table, options) if table else arrays.read_array([], options)
            )
        else:
            found = arrays.read_array(path, options)
        empty = not len(found.numbers)  # unlike an empty file, this is no accident of saving
        instance = (
            Instance(found.numbers, found.sense) if empty else draft.finish(found, options, notes)
        )
        if is_frame(path) and not empty:
            instance = with_own_values(instance, path)
    values = options.values or found.values or ""
    unit = _UNITS.get(values, "weights as given")
    if values.startswith("sinr"):
        unit = f"rates in bit/s (from {unit}, bandwidth {options.bandwidth:,.10g} Hz)"
    return Reading(instance, found.name, found.kind, unit, tuple(notes))
