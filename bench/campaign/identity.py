"""What makes a stored run the same as one that is asked for: its options and its code."""

import hashlib
import inspect
import json
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from v2vmatch import bench
from v2vmatch.bench.roads.options import Choice, SimulationOptions
from v2vmatch.bench.sweep.worker.description import our_files
from v2vmatch.formulations.support.loading import find_function
from v2vmatch.solvers.running import registry


def identity(options: SimulationOptions) -> str | None:
    """A hash of all but the positions. None if a function cannot be told from an edited one."""
    parts = [_our_code(), json.dumps(vars(replace(options, trace=None)), default=_plain)]
    for choice in (*(options.schedulers or ()), options.solver, options.path_loss):
        if given := _users_function(choice):
            found = find_function(given, "function")
            module = sys.modules.get(found.target.partition(":")[0])
            if not found.importable or module is None:
                return None
            parts += [found.target, *_loaded(getattr(found.function, "__code__", None))]
            parts += _sources(module, set())
    return hashlib.sha256(repr(parts).encode()).hexdigest()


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


def _sources(module: ModuleType, seen: set[str]) -> Iterator[str]:
    """A module's text and plain constants, and those of the user's own that it imports."""
    seen.add(module.__name__)
    if (file := Path(vars(module).get("__file__") or "")).is_file():
        yield hashlib.sha256(file.read_bytes()).hexdigest()
    for name, value in list(vars(module).items()):
        if isinstance(value, int | float | str):
            yield repr((name, value)) * (not name.startswith("__"))
        elif (other := inspect.getmodule(value)) and other.__name__ not in seen and _is_own(other):
            yield from _sources(other, seen)


def _is_own(module: ModuleType) -> bool:
    file = Path(vars(module).get("__file__") or "")
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    ours = module.__name__.partition(".")[0] in ("v2vmatch", "__main__")
    standard = file.is_relative_to(sysconfig.get_path("stdlib"))
    return file.is_file() and not (installed or ours or standard)
