"""A plan as a TOML file."""

import difflib
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions
from v2vmatch.bench.sweep.sources import UserFile, user_file
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.files import source
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.options import ReadOptions

FORMAT = 1
Read = Callable[[Path, ReadOptions], Instance]
_OPTIONS = [field.name for field in fields(RunOptions)]
_BLOCK = [field.name for field in fields(Block)]
_LISTS = ("solvers", "families", "sizes", "subchannels", "overlaps", "files")
_LARGEST = 2**20


def read_plan(path: Path, read: Read) -> Plan:
    """The file's plan. Keys at its top are the defaults of every ``[[block]]``."""
    document, place = _document(path), str(path)
    try:
        _check_format(document.pop("format", FORMAT))
        _check_keys(document, [*_OPTIONS, *_BLOCK, "block"])
        options = RunOptions(**{name: document.pop(name) for name in _OPTIONS if name in document})
        tables = document.pop("block", None)
        if tables is None:
            return Plan((_block(document, path.parent, read),), options)
        if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
            raise InputError("block: begin each block with a line [[block]].")
        blocks = []
        for number, table in enumerate(tables, 1):
            place = f"{path}, block {number}"
            blocks.append(_block(document | table, path.parent, read))
        return Plan(tuple(blocks), options)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _document(path: Path) -> dict[str, Any]:
    with source.opened(path) as opened:
        if opened.size > _LARGEST:
            raise InputError(f"{path}: this is too large for a plan. Give a TOML file as --config.")
        text = opened.path.read_text(encoding=find_encoding(opened, None))
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not TOML: {error}. See examples/sweep.toml.") from None


def _check_format(given: object) -> None:
    if type(given) is not int or given < 1:
        raise InputError(f"format: found {given!r}. Write format = {FORMAT}.")
    if given > FORMAT:
        raise InputError(
            f"format: found {given!r}, and this version reads up to {FORMAT}. Upgrade v2vmatch."
        )


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key.lower(), known, 1)
            advice = f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(known)}."
            raise InputError(f"There is no key {key!r}. {advice}")


def _block(table: dict[str, Any], folder: Path, read: Read) -> Block:
    if misplaced := [name for name in _OPTIONS if name in table]:
        raise InputError(f"{misplaced[0]} holds for all blocks. Move it above the first [[block]].")
    _check_keys(table, _BLOCK)
    given: dict[str, Any] = table | {
        name: tuple(table[name]) if isinstance(table[name], list) else (table[name],)
        for name in _LISTS
        if name in table
    }
    if "files" in given:
        given["files"] = tuple(_file(entry, folder, read) for entry in given["files"])
        if "sizes" not in given:
            given.setdefault("families", ())
    return Block(**given)


def _file(entry: object, folder: Path, read: Read) -> UserFile:
    given: dict[str, Any] = dict(entry) if isinstance(entry, dict) else {"path": entry}
    name = given.pop("path", None)
    if not isinstance(name, str):
        raise InputError(f'files: found {entry!r}. Give "a.csv", or {{ path = "a.csv", … }}.')
    kinds = get_type_hints(ReadOptions) | {"bandwidth": int | float}
    _check_keys(given, kinds)
    for key, value in given.items():
        if not isinstance(value, kinds[key]):
            raise InputError(f"{name}, {key}: found {value!r}. Give what the flag --{key} takes.")
    return user_file(folder / name, read(folder / name, ReadOptions(**given)))
