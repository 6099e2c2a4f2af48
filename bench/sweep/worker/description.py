"""What identifies a solver as it is installed. It is read in a worker, where solvers load."""

import hashlib
import importlib.util
import json
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch import formulations, instances, solvers
from v2vmatch.solvers.running import registry

_INSTALLED = {"site-packages", "dist-packages"}
_plugin_packages: set[str] = set()


@dataclass(frozen=True)
class Description:
    """A solver's name, kind, back end, version and settings.

    Attributes
    ----------
    code
        A hash of the source that makes and solves instances, which an edit changes although
        the version stays.
    plugin
        Whether it is a third party's.
    threads
        Its own number, from its brackets.
    """

    name: str
    kind: str
    back_end: str
    version: str
    settings: dict[str, Any]
    code: str
    plugin: bool
    layer: str = ""
    form: str = ""
    threads: int | None = None


def describe(name: str) -> Description:
    """Load a solver, and describe it."""
    solver, before = registry.find(name), set(sys.modules)
    solver = registry.resolve(solver)
    registry.load(solver)
    settings = json.loads(json.dumps(dict(solver.settings())))
    versions = [solver.version(), f"numpy {np.__version__}"]
    if solver.plugin:
        package = solver.target.partition(":")[0].partition(".")[0]
        _plugin_packages.add(package)
        imported = map(_users_file, sorted(sys.modules.keys() - before))
        settings["source"] = _hash(filter(None, imported))
        versions[:0] = _own_version(package, solver.target)
    identity = solver.name, solver.kind.value, solver.back_end, ", ".join(versions)
    threads = dict(solver.given).get("threads")
    declared = solver.plugin, solver.layer, solver.form, threads if type(threads) is int else None
    return Description(*identity, settings, _our_code(), *declared)


def module_hashes(names: Iterable[str]) -> dict[str, str]:
    """In a plug-in's worker, a hash of each of these modules that is the user's own."""
    return {
        name: _hash([file]) for name in names if _plugin_packages and (file := _users_file(name))
    }


def _users_file(name: str) -> Path | None:
    """A module's file, if it is in the plug-in's package, or is neither installed nor ours."""
    try:
        file = Path(getattr(importlib.util.find_spec(name), "origin", None) or "")
    except Exception:  # finding a module imports its package, which may raise anything
        return None
    package = name.partition(".")[0]
    installed = _INSTALLED & set(file.parts) or file.is_relative_to(sysconfig.get_path("stdlib"))
    own = package in _plugin_packages or not (installed or package == "v2vmatch")
    return file if own and file.is_file() else None


def _own_version(package: str, target: str) -> list[str]:
    for entry in metadata.entry_points(group=registry.ENTRY_POINTS):
        if entry.value == target and entry.dist:
            return [f"{entry.dist.name} {entry.dist.version}"]
    stated = getattr(sys.modules.get(package), "__version__", None)
    return [f"{package} {stated}"] if stated else []


@cache
def _our_code() -> str:
    return _hash(our_files())


def our_files() -> list[Path]:
    """The source that makes and solves instances. A file's digest stands in for the readers."""
    folders = [Path(package.__path__[0]) for package in (formulations, instances, solvers)]
    files = (file for folder in folders for file in sorted(folder.rglob("*.py")))
    return [file for file in files if not file.is_relative_to(folders[1] / "files")]


def _hash(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
