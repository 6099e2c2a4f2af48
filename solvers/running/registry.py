"""The solvers by name. Nothing here imports a solver until it is asked to run."""

import importlib
import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from importlib import metadata
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.solvers.result import Run

ENTRY_POINTS = "v2vmatch.solvers"


class Kind(StrEnum):
    """What a solver promises."""

    REDUCED = "reduced"  # the optimum of form (6), up to float rounding
    SEARCH = "search"  # the optimum of problem (3), up to its stated rounding bound
    HEURISTIC = "heuristic"  # a feasible allocation
    RELAXATION = "relaxation"  # a bound, with conflicts


@dataclass(frozen=True)
class Solver:
    """One registered solver.

    Attributes
    ----------
    target
        ``module:function`` under ``v2vmatch.solvers``. The module's ``SETTINGS`` maps each such
        function's name to the settings it runs with. A ``plugin`` names the user's own module.
    packages
        The distributions it needs, named as they are imported.
    overlap
        Whether it takes overlapping clusters.
    """

    name: str
    target: str
    kind: Kind
    summary: str
    packages: tuple[str, ...] = ()
    overlap: bool = False
    install: str = "reinstall v2vmatch with its dependencies"
    plugin: bool = False

    @property
    def exact(self) -> bool:
        """Whether it is held to the optimum."""
        return self.kind in (Kind.REDUCED, Kind.SEARCH)

    @property
    def has_model(self) -> bool:
        """Whether it states the problem with a binary for each edge, in PuLP or CP-SAT."""
        return not self.plugin and self.target.startswith("models.")

    @property
    def code(self) -> str:
        return self.target if self.plugin else ", ".join(self.packages) or "numpy"

    @property
    def back_end(self) -> str:
        """The code that does its search. Two solvers with one back end are one opinion."""
        return self.target if self.plugin else back_end(self.name)

    def available(self) -> bool:
        if not all(importlib.util.find_spec(package) for package in self.packages):
            return False
        return self.name != "pulp-cbc" or self._module().cbc_path() is not None

    def version(self) -> str:
        packages = ("v2vmatch", *self.packages)
        return ", ".join(f"{package} {metadata.version(package)}" for package in packages)

    def settings(self) -> Mapping[str, object]:
        """The settings it runs with, as JSON values."""
        if self.plugin:
            return {"function": self.target}
        return dict(getattr(self._module(), "SETTINGS", {}).get(self.target.partition(":")[2], {}))

    def _module(self) -> Any:
        return importlib.import_module(f"v2vmatch.solvers.{self.target.partition(':')[0]}")


_PULP, _CPSAT, _NUMBA = ("pulp", "highspy"), ("ortools",), ("numba",)
_PEERS = 'pip install ".[peers]" in the v2vmatch checkout'
_CBC = 'pip install "pulp[cbc]", or put cbc on the PATH'
# fmt: off
_BUILT_IN = (
    Solver("auto", "running.auto:run", Kind.REDUCED,
           "Form (6) by paths or auction, as the data suggest; branching if clusters overlap",
           _NUMBA, overlap=True),
    Solver("hungarian", "assignment.hungarian:run", Kind.REDUCED,
           "Form (6) by the plain O(N³) Hungarian method", _NUMBA),
    Solver("auction", "assignment.auction:run", Kind.REDUCED,
           "Form (6) by ε-scaled auction with a Hungarian finish", _NUMBA),
    Solver("scipy", "assignment.scipy_lsa:run", Kind.REDUCED,
           "Form (6) by SciPy's linear_sum_assignment", ("scipy",)),
    Solver("pulp", "models.pulp_ilp:highs", Kind.SEARCH,
           "Problem (3) as an ILP, on HiGHS", _PULP, True),
    Solver("pulp-cbc", "models.pulp_ilp:cbc", Kind.SEARCH,
           "The same ILP on CBC", ("pulp",), True, _CBC),
    Solver("pulp-reduced", "models.pulp_ilp:reduced", Kind.SEARCH,
           "The ILP over each subframe's best subchannel, on HiGHS", _PULP, True),
    Solver("cpsat", "models.cpsat:tuned", Kind.SEARCH,
           "Problem (3) in CP-SAT, tuned", _CPSAT, True),
    Solver("cpsat-default", "models.cpsat:default", Kind.SEARCH,
           "Problem (3) in CP-SAT, with its default search", _CPSAT, True),
    Solver("cpsat-reduced", "models.cpsat:reduced", Kind.SEARCH,
           "Tuned CP-SAT over each subframe's best subchannel", _CPSAT, True),
    Solver("exhaustive", "baselines.exhaustive:run", Kind.SEARCH,
           "Enumeration of problem (3), for small sizes", (), True),
    Solver("lagrangian", "overlap.lagrangian:run", Kind.HEURISTIC,
           "Overlapping clusters by prices and repair, with a proven bound", _NUMBA, True),
    Solver("greedy", "baselines.greedy:run", Kind.HEURISTIC, "First come, first served", (), True),
    Solver("random", "baselines.random_allocation:run", Kind.HEURISTIC,
           "A seeded conflict-free allocation", (), True),
    Solver("unconstrained", "baselines.unconstrained:run", Kind.RELAXATION,
           "Problem (1) on all resources: a bound, with conflicts", ("scipy",)),
    Solver("lap", "assignment.library_lap:run", Kind.REDUCED,
           "Form (6) by lap.lapjv", ("lap",), install=_PEERS),
    Solver("lapjv", "assignment.library_lapjv:run", Kind.REDUCED,
           "Form (6) by lapjv, in doubles", ("lapjv",), install=_PEERS),
    Solver("fastlap", "assignment.library_fastlap:run", Kind.REDUCED,
           "Form (6) by fastlap", ("fastlap",), install=_PEERS),
    Solver("ortools-lsa", "assignment.ortools_lsa:run", Kind.REDUCED,
           "Form (6) by OR-Tools' linear assignment", _CPSAT),
)
# fmt: on
_BY_NAME = {solver.name: solver for solver in _BUILT_IN}
_BACK_ENDS = {
    "pulp-reduced": "pulp",
    # ``auto`` hands to CP-SAT what it cannot prove, and only such answers need agreement.
    **dict.fromkeys(("cpsat-default", "cpsat-reduced", "auto"), "cpsat"),
}


def registered() -> dict[str, Solver]:
    """The built-in solvers, then those that installed packages add."""
    added = {
        entry.name: _plugin(entry.name, entry.value)
        for entry in metadata.entry_points(group=ENTRY_POINTS)
        if entry.name not in _BY_NAME
    }
    return _BY_NAME | added


def find(name: str) -> Solver:
    """The solver with this name, or a third party's ``[NAME=]module:function``."""
    if not isinstance(name, str):
        raise InputError(f"solver: found {name!r}. Give a solver's name.")
    if solver := _BY_NAME.get(name) or registered().get(name):
        return solver
    label, _, target = name.rpartition("=")
    if ":" in target:
        return _plugin(label or target, target)
    raise InputError(
        f"There is no solver {name!r}. Choose from {', '.join(registered())}, "
        "or give module:function."
    )


def back_end(name: str) -> str:
    """The back end of a built-in solver. Any other name stands for itself."""
    return _BACK_ENDS.get(name, name)


@cache
def load(solver: Solver) -> Run:
    """Import a solver, or say how to get it."""
    if solver.plugin:
        from v2vmatch.solvers.running.plugin import load_plugin

        return load_plugin(solver.target)
    if not solver.available():
        raise InputError(f"The solver {solver.name} is not installed: {solver.install}.")
    run: Run = getattr(solver._module(), solver.target.partition(":")[2])
    return run


def _plugin(name: str, target: str) -> Solver:
    return Solver(name, target, Kind.SEARCH, f"Third party: {target}", overlap=True, plugin=True)
