"""What identifies a solver as it is installed. It is read in a worker, where solvers load."""

import hashlib
import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch import formulations, instances, solvers
from v2vmatch.solvers import registry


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
    solver = registry.find(name)
    registry.load(solver)
    name, settings = solver.name, json.loads(json.dumps(dict(solver.settings())))
    if solver.plugin:
        module, _, function = solver.target.rpartition(":")
        # Records get published, so a file goes by its name and its content, not by its folder.
        settings["function"] = f"{Path(module).name}:{function}"
        name = settings["function"] if name == solver.target else name
        file = Path(getattr(sys.modules.get(module), "__file__", None) or module)
        if file.is_file():
            settings["source"] = _hash([file])
    version = f"{solver.version()}, numpy {np.__version__}"
    return Description(name, solver.kind.value, version, settings, _our_code(), solver.plugin)


@cache
def _our_code() -> str:
    folders = (
        Path(package.__file__ or "").parent for package in (formulations, instances, solvers)
    )
    files = (file for folder in folders for file in sorted(folder.rglob("*.py")))
    return _hash(file for file in files if file.parent.name != "files")  # readers: see the digest


def _hash(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
