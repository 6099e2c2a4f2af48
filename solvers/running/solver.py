"""What a solver says of itself. Nothing here imports a solver until it is asked to."""

import importlib
import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from importlib import metadata
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import UserFunction
from v2vmatch.solvers.models.request import Setup
from v2vmatch.solvers.running.brackets import Value


class Kind(StrEnum):
    """What a solver promises. The first two take every objective, and the others only the sum."""

    REDUCED = "reduced"  # the optimum of form (6), up to float rounding
    SEARCH = "search"  # the optimum of problem (3), up to its stated rounding bound
    HEURISTIC = "heuristic"  # a feasible allocation
    RELAXATION = "relaxation"  # a bound, with conflicts


@dataclass(frozen=True)
class Solver:
    """One solver, built in or a third party's.

    Attributes
    ----------
    target
        ``module:function`` under ``v2vmatch.solvers``. The module's ``SETTINGS`` maps each such
        function's name to the settings it runs with. With a ``layer`` it is that layer's module,
        and a ``plugin`` names the user's own.
    back_end
        The code that does its search. Two solvers with one back end are one opinion.
    packages
        The distributions it needs, named as they are imported.
    form, layer
        The model that it solves, and the library that states it. Empty where there is none.
    overlap
        Whether it takes overlapping clusters.
    leaves_out
        Whether it can itself leave vehicles out, as a partial allocation with overlap needs.
    added_rows
        Whether it obeys the rows that a model's ``with_rows`` adds.
    keys, passes_on
        The settings of ours that it takes, and whether any others go to its back end.
    given
        The settings in its brackets, or those that its name is short for.
    function, own_version
        A plug-in's, once it is resolved.
    """

    name: str
    target: str
    kind: Kind
    back_end: str
    summary: str
    packages: tuple[str, ...] = ()
    form: str = ""
    layer: str = ""
    overlap: bool = False
    leaves_out: bool = False
    added_rows: bool = False
    keys: tuple[str, ...] = ()
    passes_on: bool = False
    given: tuple[tuple[str, Value], ...] = ()
    install: str = "reinstall v2vmatch with its dependencies"
    plugin: bool = False
    function: UserFunction | None = None
    own_version: str = ""

    @property
    def exact(self) -> bool:
        """Whether it is held to the optimum."""
        return self.kind in (Kind.REDUCED, Kind.SEARCH)

    @property
    def has_model(self) -> bool:
        """Whether we build it a model with a column for each edge."""
        return bool(self.layer) and not self.plugin

    @property
    def code(self) -> str:
        return self.target if self.plugin else ", ".join(self.packages) or "numpy"

    @property
    def setup(self) -> Setup:
        ours: dict[str, Any] = {key: value for key, value in self.given if key in self.keys}
        return Setup(**ours, passed_on={k: v for k, v in self.given if k not in self.keys})

    def available(self) -> bool:
        needed = set(self.packages) - {"numba"}  # without it, NumPy does the kernels' work
        if not all(map(importlib.util.find_spec, needed)):
            return False
        other = "back_end" in self.keys and self.setup.back_end != Setup.back_end
        return not other or bool(self.module().available(self.setup))

    def version(self) -> str:
        present = ("v2vmatch", *filter(importlib.util.find_spec, self.packages))
        versions = [f"{name} {metadata.version(name)}" for name in present]
        return ", ".join(filter(None, (*versions, self.own_version)))

    def settings(self) -> Mapping[str, object]:
        """The settings it runs with, as JSON values. Its back end may refuse the given ones."""
        if self.plugin:
            return dict(self.given) | {"function": self.target}
        if not self.has_model:
            fixed = getattr(self.module(), "SETTINGS", {}).get(self.target.partition(":")[2], {})
            return {**fixed, **dict(self.given)}
        try:
            theirs = self.module().settings(self.setup)
        except InputError as error:
            raise InputError(f"solver {self.name}: {error}") from None
        return {**{k: v for k, v in self.given if k in ("relax", "threads")}, **theirs}

    def module(self) -> Any:
        return importlib.import_module(f"v2vmatch.solvers.{self.target.partition(':')[0]}")
