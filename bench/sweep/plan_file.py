"""A plan as a TOML file: reading one, and saving the one that a sweep runs."""

import difflib
import json
import math
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, fields, replace
from importlib import metadata
from itertools import count, product
from pathlib import Path
from typing import Any, get_type_hints

from v2vmatch.bench.sweep.machine import this_commit
from v2vmatch.bench.sweep.plan import MOST_RUNS, ON_LIBRARY, Block, Plan, RunOptions
from v2vmatch.bench.sweep.sources import UserFile, user_file
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.atomic import write_text
from v2vmatch.instances.files import source
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.formats.writing import write_instance
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.solvers.running import brackets

FORMAT = 1
Read = Callable[[Path, ReadOptions], Instance]
_OPTIONS = [field.name for field in fields(RunOptions)]
_BLOCK = [field.name for field in fields(Block)]
_LISTS = ("solvers", "families", "sizes", "subchannels", "overlaps", "files", "library")
_ORIGIN = ("version", "commit")  # of the v2vmatch that saved the plan
_LARGEST = 2**20


def read_plan(path: Path, read: Read) -> Plan:
    """The file's plan. Keys at its top are the defaults of every ``[[block]]``."""
    document, place = _document(path), str(path)
    try:
        _check_format(document.pop("format", FORMAT))
        for key in _ORIGIN:
            document.pop(key, None)
        _check_keys(document, [*_OPTIONS, *_BLOCK, "settings", "block"])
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
    _check_keys(table, [*_BLOCK, "settings"])
    given: dict[str, Any] = table | {
        name: tuple(table[name]) if isinstance(table[name], list) else (table[name],)
        for name in _LISTS
        if name in table
    }
    if "files" in given:
        given["files"] = tuple(_file(entry, folder, read) for entry in given["files"])
    if given.get("library"):
        given.setdefault("solvers", ON_LIBRARY)
    if ("files" in given or "library" in given) and "sizes" not in given:
        given.setdefault("families", ())
    settings = given.pop("settings", {})
    block = Block(**given)
    return replace(block, solvers=_with_settings(block.solvers, settings)) if settings else block


def _with_settings(solvers: tuple[str, ...], settings: object) -> tuple[str, ...]:
    """Each solver with every combination of the values. Its own brackets come first."""
    lists = settings if isinstance(settings, dict) else {"": []}
    lists = {key: given if isinstance(given, list) else [given] for key, given in lists.items()}
    plain = (isinstance(value, brackets.Value) for values in lists.values() for value in values)
    if not (all(lists.values()) and all(plain)) or math.prod(map(len, lists.values())) > MOST_RUNS:
        raise InputError(
            f'settings: found {settings!r}. Write as in {{ seed = [1, 2], form = "full" }}.'
        )
    return tuple(
        dict.fromkeys(
            brackets.spelled(name, dict(zip(lists, values, strict=True)) | own)
            for name, own in map(brackets.parse, solvers)
            for values in product(*lists.values())
        )
    )


def _file(entry: object, folder: Path, read: Read) -> UserFile:
    given: dict[str, Any] = dict(entry) if isinstance(entry, dict) else {"path": entry}
    name = given.pop("path", None)
    if not isinstance(name, str):
        raise InputError(f'files: found {entry!r}. Give "a.csv", or {{ path = "a.csv", … }}.')
    kinds = get_type_hints(ReadOptions) | {"bandwidth": int | float, "name": str}
    _check_keys(given, kinds)
    for key, value in given.items():
        if not isinstance(value, kinds[key]):
            raise InputError(f"{name}, {key}: found {value!r}. Give what the flag --{key} takes.")
    shown = given.pop("name", None)
    file = user_file(folder / name, read(folder / name, ReadOptions(**given)))
    return replace(file, name=shown or file.name)


def save_plan(plan: Plan, folder: Path) -> None:
    """Write ``plan.toml``, or ``plan-2.toml`` and so on where the folder has another plan."""
    origin = dict(zip(_ORIGIN, (metadata.version("v2vmatch"), this_commit()), strict=True))
    parts = [_lines({"format": FORMAT} | origin | asdict(plan.options))]
    for block in plan.blocks:
        keys = {name: getattr(block, name) for name in _BLOCK}
        keys["files"] = [_copied(file, folder) for file in block.files] or None
        keys["library"] = block.library or None
        parts.append(f"[[block]]\n{_lines(keys)}")
    text = "\n".join(parts)
    for number in count(1):
        path = folder / (f"plan-{number}.toml" if number > 1 else "plan.toml")
        if not path.exists():
            write_text(path, text)
        if path.is_file() and path.read_bytes() == text.encode():
            return


def _copied(file: UserFile, folder: Path) -> dict[str, str]:
    """The plan must not name a folder of this machine, nor depend on a file that may change."""
    path = f"instances/{file.digest[:16]}.npz"
    if not (folder / path).exists():
        write_instance(file.instance, folder / path)
    return {"path": path, "name": file.name}


def _lines(keys: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items() if value is not None)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
