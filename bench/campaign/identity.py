"""What makes a stored run the same as one that is asked for: its options and its code."""

import hashlib
import inspect
import io
import json
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from v2vmatch import bench
from v2vmatch.bench.roads.options import Choice, SimulationOptions
from v2vmatch.bench.sweep.worker.description import our_files
from v2vmatch.formulations.support.loading import UserFunction, find_function
from v2vmatch.solvers.running import registry


def identity(options: SimulationOptions) -> str | None:
    """A hash of all but the positions. None if a function cannot be told from an edited one."""
    parts: list[object] = [_our_code()]
    parts.append(json.dumps(vars(replace(options, trace=None)), default=_plain))
    for found in _users_functions(options):
        if not found.importable:
            return None
        parts += [found.target, *_loaded(getattr(found.function, "__code__", None))]
    for module in _users_modules(options):
        if (file := Path(vars(module).get("__file__") or "")).is_file():
            parts.append(hashlib.sha256(file.read_bytes()).hexdigest())
        parts += [(name, hashlib.sha256(v).hexdigest()) for name, v in variables(module).items()]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def users_variables(options: SimulationOptions) -> dict[str, dict[str, bytes]]:
    """By module, what a notebook may have set, and a worker would not find in the file."""
    return {m.__name__: variables(m) for m in _users_modules(options) if _is_own(m)}


def variables(module: ModuleType) -> dict[str, bytes]:
    """Each variable that can be pickled, in a form that is the same for equal values."""
    found = {}
    for name, value in list(vars(module).items()):
        if not (name.startswith("__") or callable(value)):
            pickler = pickle.Pickler(stored := io.BytesIO())
            pickler.fast = True  # no references between equal texts, which vary by import
            with suppress(Exception):  # such as a module, a lock or an open file
                pickler.dump(_Sorted(value) if type(value) in (set, frozenset) else value)
                found[name] = stored.getvalue()
    return found


@dataclass(frozen=True)
class _Sorted:
    """A set's own order differs between processes."""

    items: Set[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self.items), (sorted(self.items, key=repr),)


def _users_functions(options: SimulationOptions) -> list[UserFunction]:
    choices = *(options.schedulers or ()), options.solver, options.path_loss
    return [find_function(given, "function") for given in map(_users_function, choices) if given]


def _users_modules(options: SimulationOptions) -> list[ModuleType]:
    """Those of the user's functions, and the user's own that these import."""
    names = (found.target.partition(":")[0] for found in _users_functions(options))
    modules = list(dict.fromkeys(filter(None, map(sys.modules.get, names))))
    for module in modules:
        for name, value in list(vars(module).items()):
            other = None if name.startswith("__") else inspect.getmodule(value)
            if other and other not in modules and _is_own(other):
                modules.append(other)
    return modules


def _users_function(choice: Choice | None) -> Choice | None:
    """The function or ``module:function`` behind a choice, unless it is one of ours."""
    if not isinstance(choice, str):
        return choice
    name = choice.partition("[")[0].rpartition("=")[2]
    if (solver := registry.registered().get(name)) and solver.plugin:
        return solver.target
    return name if ":" in name else None


def _plain(value: Any) -> Any:
    return None if callable(value) else np.asarray(value).tolist()


@cache
def _our_code() -> str:
    folders = (Path(bench.__path__[0], name) for name in ("roads", "schedulers"))
    digest = hashlib.sha256(np.__version__.encode())
    for file in (*our_files(), *(file for f in folders for file in sorted(f.glob("*.py")))):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _loaded(code: CodeType | None) -> Iterator[str]:
    """A function as it will run, which is not its file's if that was edited since the import."""
    if code is not None:
        yield repr((code.co_code, code.co_names))
        yield from (repr(c) for c in code.co_consts if isinstance(c, int | float | str))


def _is_own(module: ModuleType) -> bool:
    file = Path(vars(module).get("__file__") or "")
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    ours = module.__name__.partition(".")[0] in ("v2vmatch", "__main__")
    standard = file.is_relative_to(sysconfig.get_path("stdlib"))
    return file.is_file() and not (installed or ours or standard)
