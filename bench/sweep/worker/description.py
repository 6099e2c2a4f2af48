"""What identifies a solver as it is installed. It is read in a worker, where solvers load."""

import hashlib
import json
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch import formulations, instances, solvers
from v2vmatch.solvers.running import registry


@dataclass(frozen=True)
class Description:
    """A solver's name, kind, version and settings.

    Attributes
    ----------
    code
        A hash of the source that makes and solves instances, which an edit changes although
        the version stays.
    plugin
        Whether it is a third party's.
    """

    name: str
    kind: str
    version: str
    settings: dict[str, Any]
    code: str
    plugin: bool


def describe(name: str) -> Description:
    """Load a solver, and describe it."""
    solver, before = registry.find(name), set(sys.modules)
    registry.load(solver)
    settings = json.loads(json.dumps(dict(solver.settings())))
    versions = [solver.version(), f"numpy {np.__version__}"]
    if solver.plugin:
        package = solver.target.partition(":")[0].partition(".")[0]
        settings["source"] = _hash(_own_files(package, sys.modules.keys() - before))
        versions[:0] = _own_version(package, solver.target)
    kind, version = solver.kind.value, ", ".join(versions)
    return Description(solver.name, kind, version, settings, _our_code(), solver.plugin)


def _own_files(package: str, imported: Iterable[str]) -> Iterator[Path]:
    """A third party's package, and what it imports that is neither installed nor ours."""
    installed = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    for name in sorted(imported):
        file, top = getattr(sys.modules[name], "__file__", None), name.partition(".")[0]
        if not isinstance(file, str) or not Path(file).is_file() or top == "v2vmatch":
            continue
        if top == package or not any(map(Path(file).is_relative_to, installed)):
            yield Path(file)


def _own_version(package: str, target: str) -> list[str]:
    for entry in metadata.entry_points(group=registry.ENTRY_POINTS):
        if entry.value == target and entry.dist:
            return [f"{entry.dist.name} {entry.dist.version}"]
    stated = getattr(sys.modules.get(package), "__version__", None)
    return [f"{package} {stated}"] if stated else []


@cache
def _our_code() -> str:
    folders = (
        Path(package.__file__ or "").parent for package in (formulations, instances, solvers)
    )
    files = (file for folder in folders for file in sorted(folder.rglob("*.py")))
    readers = Path(instances.__file__ or "").with_name("files")  # the instance's digest covers them
    return _hash(file for file in files if not file.is_relative_to(readers))


def _hash(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
