"""MATLAB's .mat files: up to v7 through SciPy, and v7.3 through h5py."""

import io
import re
import struct
import subprocess
import sys
import tempfile
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.draft import Draft
from v2vmatch.instances.files.formats import arrays
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.source import Source, ending, parsing

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NUMERIC = ("double", "single", "int", "uint", "logical")
_COMPRESSED, _OBJECT_CLASS = 15, 17
_VARIABLE_START = 2**18  # more than SciPy reads to list a variable
_SPARSE = "is sparse, so a 0 may be a weight or no edge. Save full(W), with NaN for no edge."
_LOADER = """
import sys, numpy, scipy.io
path, name, target = sys.argv[1:]
array = scipy.io.loadmat(path, appendmat=False, variable_names=[name])[name]
if isinstance(array, str):
    sys.exit(array)  # SciPy gives its complaint in place of the array
if isinstance(array, numpy.ndarray):
    numpy.save(target, array, allow_pickle=False)
"""


def is_matlab(source: Source) -> bool:
    """Whether the source is a .mat file. Version 4 has no mark but its ending."""
    start = source.start
    if start.startswith(b"# Created by Octave"):
        raise InputError(f"{source.name}: this is Octave's own text format. Save it with -v7.")
    marked = start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI")
    return marked or _is_hdf5(source) or (ending(source.name) == ".mat" and b"\0\0" in start[:4])


def read_matlab(source: Source, options: ReadOptions) -> Draft:
    """The only matrix, or the one named. ``W(i, a, k)`` keeps its axes."""
    with parsing(source.name, ".mat file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variable, array = (_load_hdf5 if _is_hdf5(source) else _load_classic)(source, options)

    def place(index: Sequence[int]) -> str:
        subscripts = f"({', '.join(str(i + 1) for i in index)})" if index else ""
        return f"{source.name}, {quote(variable)[1:-1]}{subscripts}"

    numbers = arrays.as_numbers(array, place)
    kind = f"MATLAB array {quote(variable)}"
    return Draft(source.name, kind, numbers, place, options.sense_for())


def _is_hdf5(source: Source) -> bool:
    return _HDF5 in (source.start[:8], source.start[512:520])


def _load_classic(source: Source, options: ReadOptions) -> tuple[str, Any]:
    listed = [entry for entry in _variables(source) if not entry[0].startswith("__")]
    kinds = {name: kind for name, _, kind in listed}
    shapes = {n: shape for n, shape, kind in listed if kind.startswith((*_NUMERIC, "sparse"))}
    _refuse_containers(source, shapes, list(kinds))
    variable = arrays.choose(source, shapes, options)
    arrays.note_unread(source, kinds, variable)
    if kinds[variable] == "sparse":
        raise InputError(f"{source.name}: {quote(variable)} {_SPARSE}")
    return variable, _load_apart(source, variable)


def _variables(source: Source) -> Iterator[tuple[str, tuple[int, ...], str]]:
    """Name, shape and class of each. ``whosmat`` fails on an object, so it is asked one by one."""
    from scipy.io.matlab import whosmat

    with source.path.open("rb") as file:
        header = file.read(128)
        if not header.startswith(b"MATLAB"):  # version 4 has no objects
            yield from whosmat(str(source.path), appendmat=False)
            return
        order = "<" if header[126:] == b"IM" else ">"
        while tag := file.read(8):
            size, start = struct.unpack(f"{order}2I", tag)[1], file.tell()
            content = file.read(min(size, _VARIABLE_START))
            file.seek(start + size)
            try:
                alone: Any = io.BytesIO(header + tag + content)
                yield whosmat(alone)[0]
            except TypeError:
                yield _object_name(tag, content, order), (), "object"


def _object_name(tag: bytes, content: bytes, order: str) -> str:
    """An object, such as a string or a table, has its flags and then its name, but no shape."""
    packed = struct.unpack_from(f"{order}I", tag)[0] == _COMPRESSED
    element = zlib.decompressobj().decompress(content, 256) if packed else tag + content
    name = re.search(rb"[A-Za-z]\w*", element[28:96])
    if struct.unpack_from(f"{order}I", element, 16)[0] & 0xFF != _OBJECT_CLASS or not name:
        raise ValueError("a variable has no shape")
    return name[0].decode()


def _load_apart(source: Source, variable: str) -> Any:
    """In a process of its own, because a damaged tag makes SciPy's reader crash."""
    with tempfile.TemporaryDirectory(prefix="v2vmatch-") as folder:
        target = Path(folder, "array.npy")
        # -P: the user's own scipy.py in the working folder is not SciPy.
        command = [sys.executable, "-P", "-c", _LOADER, str(source.path), variable, str(target)]
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if run.returncode:
            said = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise ValueError(said if run.returncode == 1 else "SciPy's reader crashed on it")
        if not target.exists():  # a sparse logical array is listed as logical
            raise InputError(f"{source.name}: {quote(variable)} {_SPARSE}")
        return np.load(target, allow_pickle=False)


def _load_hdf5(source: Source, options: ReadOptions) -> tuple[str, Any]:
    import h5py

    if not source.start.startswith(b"MATLAB"):
        raise InputError(
            f"{source.name}: this HDF5 file is not MATLAB's, so the order of its axes is unknown. "
            "Save it as .mat (-v7 or -v7.3) or .npy."
        )
    with h5py.File(source.path, "r") as file:
        # Links and external storage would read other files.
        own = {n: file[n] for n in file if isinstance(file.get(n, getlink=True), h5py.HardLink)}
        shapes = {}
        for name, item in own.items():
            kind = item.attrs.get("MATLAB_class", "double")
            numeric = (kind.decode() if isinstance(kind, bytes) else kind).startswith(_NUMERIC)
            if "MATLAB_sparse" in item.attrs and options.variable in (None, name):
                raise InputError(f"{source.name}: {quote(name)} {_SPARSE}")
            inside = isinstance(item, h5py.Dataset) and not item.external and not item.is_virtual
            if numeric and inside and item.dtype.itemsize <= 16:
                shapes[name] = item.shape[::-1]  # MATLAB stores columns first
        names = [name for name in own if not name.startswith("#")]
        _refuse_containers(source, shapes, names)
        variable = arrays.choose(source, shapes, options)
        arrays.note_unread(source, names, variable)
        return variable, own[variable][()].T


def _refuse_containers(source: Source, shapes: arrays.Shapes, names: list[str]) -> None:
    if names and not shapes:
        raise InputError(
            f"{source.name}: there is no numeric array among {', '.join(map(quote, names[:8]))}. "
            "Take the weights out of the struct, cell or table, and save them as a variable."
        )
