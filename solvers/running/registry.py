"""The solvers by name."""

from collections.abc import Callable
from functools import cache, partial
from importlib import metadata
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import find_function
from v2vmatch.solvers.result import Run
from v2vmatch.solvers.running import plugin
from v2vmatch.solvers.running.solver import Kind, Solver

ENTRY_POINTS = "v2vmatch.solvers"
Named = str | Callable[..., Any] | Solver

_PULP, _ORTOOLS, _NUMBA = ("pulp", "highspy"), ("ortools",), ("numba",)
_PEERS = 'pip install ".[peers]" in the v2vmatch checkout'
_CBC = 'pip install "pulp[cbc]", or put cbc on the PATH'
_assignment = partial(Solver, form="reduced")
_model = partial(Solver, form="full", overlap=True, leaves_out=True)
# fmt: off
_BUILT_IN = (
    # ``auto`` hands to CP-SAT what it cannot prove, and only such answers need agreement.
    _assignment("auto", "running.auto:run", Kind.REDUCED, "cpsat",
                "Form (6) by paths or auction, as the data suggest; branching if clusters overlap",
                _NUMBA, overlap=True, leaves_out=True),
    _assignment("hungarian", "assignment.hungarian:run", Kind.REDUCED, "hungarian",
                "Form (6) by the plain O(N³) Hungarian method", _NUMBA),
    _assignment("auction", "assignment.auction:run", Kind.REDUCED, "auction",
                "Form (6) by ε-scaled auction with a Hungarian finish", _NUMBA),
    _assignment("scipy", "assignment.scipy_lsa:run", Kind.REDUCED, "scipy",
                "Form (6) by SciPy's linear_sum_assignment", ("scipy",)),
    _model("pulp", "models.pulp_ilp:highs", Kind.SEARCH, "highs",
           "Problem (3) as an ILP, on HiGHS", _PULP, layer="pulp"),
    _model("pulp-cbc", "models.pulp_ilp:cbc", Kind.SEARCH, "cbc",
           "The same ILP on CBC", ("pulp",), layer="pulp", install=_CBC),
    _model("pulp-reduced", "models.pulp_ilp:reduced", Kind.SEARCH, "highs",
           "The ILP over each subframe's best subchannel, on HiGHS", _PULP,
           layer="pulp", form="reduced"),
    _model("cpsat", "models.cpsat:tuned", Kind.SEARCH, "cpsat",
           "Problem (3) in CP-SAT, tuned", _ORTOOLS, layer="cpsat"),
    _model("cpsat-default", "models.cpsat:default", Kind.SEARCH, "cpsat",
           "Problem (3) in CP-SAT, with its default search", _ORTOOLS, layer="cpsat"),
    _model("cpsat-reduced", "models.cpsat:reduced", Kind.SEARCH, "cpsat",
           "Tuned CP-SAT over each subframe's best subchannel", _ORTOOLS,
           layer="cpsat", form="reduced"),
    Solver("exhaustive", "baselines.exhaustive:run", Kind.SEARCH, "exhaustive",
           "Enumeration of problem (3), for small sizes", form="full", overlap=True),
    _assignment("lagrangian", "overlap.lagrangian:run", Kind.HEURISTIC, "lagrangian",
                "Overlapping clusters by prices and repair, with a proven bound", _NUMBA,
                overlap=True),
    Solver("greedy", "baselines.greedy:run", Kind.HEURISTIC, "greedy",
           "First come, first served", overlap=True),
    Solver("random", "baselines.random_allocation:run", Kind.HEURISTIC, "random",
           "A seeded conflict-free allocation", overlap=True),
    Solver("unconstrained", "baselines.unconstrained:run", Kind.RELAXATION, "unconstrained",
           "Problem (1) on all resources: a bound, with conflicts", ("scipy",)),
    _assignment("lap", "assignment.library_lap:run", Kind.REDUCED, "lap",
                "Form (6) by lap.lapjv", ("lap",), install=_PEERS),
    _assignment("lapjv", "assignment.library_lapjv:run", Kind.REDUCED, "lapjv",
                "Form (6) by lapjv, in doubles", ("lapjv",), install=_PEERS),
    _assignment("fastlap", "assignment.library_fastlap:run", Kind.REDUCED, "fastlap",
                "Form (6) by fastlap", ("fastlap",), install=_PEERS),
    _assignment("ortools-lsa", "assignment.ortools_lsa:run", Kind.REDUCED, "ortools-lsa",
                "Form (6) by OR-Tools' linear assignment", _ORTOOLS),
)
# fmt: on
_BY_NAME = {solver.name: solver for solver in _BUILT_IN}


def registered() -> dict[str, Solver]:
    """The built-in solvers, then those that installed packages add."""
    added = {
        entry.name: _plugin(entry.name, entry.value)
        for entry in metadata.entry_points(group=ENTRY_POINTS)
        if entry.name not in _BY_NAME
    }
    return _BY_NAME | added


def find(given: Named) -> Solver:
    """The solver with this name, or a third party's function or ``[NAME=]module:function``.

    It imports nothing, so what a plug-in declares is known only after ``resolve``.
    """
    if isinstance(given, Solver):
        return given
    if callable(given):
        function = find_function(given, "solver")
        if function.name in _BY_NAME:
            raise InputError(
                f"solver {function.name}: a built-in one has this name. Give yours another."
            )
        return plugin.declared(_plugin(function.name, function.target), function)
    if not isinstance(given, str):
        raise InputError(f"solver: found {given!r}. Give a solver's name, or a function.")
    label, _, target = given.rpartition("=")
    if ":" in target:
        return _plugin(label or target, target)
    if solver := _BY_NAME.get(given) or registered().get(given):
        return solver
    raise InputError(
        f"There is no solver {given!r}. Choose from {', '.join(registered())}, "
        "or give module:function."
    )


def resolve(given: Named) -> Solver:
    """``find``, with a plug-in's function as it is now, and what that declares."""
    solver = find(given)
    if not solver.plugin or solver.function:
        return solver
    return plugin.declared(solver, find_function(solver.target, "solver"))


def back_end(name: str) -> str:
    """The back end of a built-in solver. Any other name stands for itself."""
    return _BY_NAME[name].back_end if name in _BY_NAME else name


def load(solver: Solver) -> Run:
    """Import a solver, or say how to get it."""
    return plugin.as_run(resolve(solver)) if solver.plugin else _built_in(solver.name)


@cache
def _built_in(name: str) -> Run:
    if not (solver := find(name)).available():
        raise InputError(f"The solver {name} is not installed: {solver.install}.")
    run: Run = getattr(solver.module(), solver.target.partition(":")[2])
    return run


def _plugin(name: str, target: str) -> Solver:
    summary = f"Third party: {target}"
    return Solver(name, target, Kind.SEARCH, target, summary, overlap=True, plugin=True)
