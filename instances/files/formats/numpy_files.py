"""NumPy's .npy and .npz. Headers are read first, and nothing is unpickled."""

import json
import math
import zipfile
from collections.abc import Callable, Sequence
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.formats import arrays
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source, parsing

_FIELDS = ("format", "sense", "clusters", "labels")


def read_npy(source: Source, options: ReadOptions) -> Draft:
    """One array."""
    place = _placer(source.name, "weights")
    with parsing(source.name, ".npy file"), source.path.open("rb") as file:
        arrays.check_array(source.name, _header(file)[0])
        numbers = arrays.as_numbers(_load(source.name, file, source.size), place)
    return Draft(source.name, "NumPy array", numbers, place, options.sense_for())


def read_npz(source: Source, options: ReadOptions) -> Draft:
    """The only matrix of an archive, or the one named, with the fields that we store beside it."""
    name = source.name
    with parsing(name, ".npz file"), zipfile.ZipFile(source.path) as archive:
        members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
        if not members:
            raise InputError(
                f"{name}: this zip archive is neither .npz nor .xlsx. "
                "Unpack it, or save the sheet as .xlsx or CSV."
            )

        def load(variable: str) -> Any:
            with archive.open(members[variable]) as file:
                return _load(name, file, members[variable].file_size)

        fields = {field: load(field).tolist() for field in _FIELDS if field in members}
        if isinstance(fields.get("format"), bytes):
            raise InputError(f"{name}: this is a SciPy sparse matrix. Save it as a dense array.")
        stored.check_format(name, fields.get("format", stored.FORMAT))
        shapes = {v: _header(archive.open(m))[0] for v, m in members.items() if v not in _FIELDS}
        variable = arrays.choose(source, shapes, options)
        arrays.note_unread(source, shapes, variable)
        place = _placer(name, variable)
        numbers = arrays.as_numbers(load(variable), place)
        clusters, labels = (fields.get(field) for field in ("clusters", "labels"))
        clusters = json.loads(clusters) if isinstance(clusters, str) else clusters
        labels = json.loads(labels) if isinstance(labels, str) else None
    sense = options.sense_for(stored.read_sense(name, fields.get("sense")))
    kind = f"NumPy array {variable!r}"
    return Draft(
        name, kind, numbers, place, sense, None, clusters, stored.read_labels(name, labels)
    )


def _placer(name: str, variable: str) -> Callable[[Sequence[int]], str]:
    return lambda index: f"{name}, {variable}{list(index) if index else ''}"


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    file.seek(0)
    read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    return shape, dtype


def _load(name: str, file: IO[bytes], size: int) -> Any:
    shape, dtype = _header(file)
    if dtype.hasobject:
        raise InputError(
            f"{name}: the array holds pickled objects, which could run code when read. "
            "Save it with dtype=float."
        )
    declared = math.prod(shape) * max(dtype.itemsize, 1)
    limits.check_bytes(name, declared, limits.MAX_BYTES)
    if declared > size:
        raise InputError(f"{name}: the file is shorter than its array. Copy or save it again.")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
