"""The solvers by name."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from importlib import metadata
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import find_function
from v2vmatch.solvers.result import Run
from v2vmatch.solvers.running import brackets, plugin
from v2vmatch.solvers.running.configuring import configured
from v2vmatch.solvers.running.solver import Kind, Solver

ENTRY_POINTS = "v2vmatch.solvers"
Named = str | Callable[..., Any] | Solver

_ORTOOLS, _NUMBA = ("ortools",), ("numba",)
_PEERS = 'pip install ".[peers]" in the v2vmatch checkout'
_MODELS = 'pip install ".[models]" in the v2vmatch checkout'
_ILP_KEYS = ("form", "relax", "tuned", "seed", "threads")
_assignment = partial(Solver, form="reduced")
_ilp = partial(
    Solver,
    form="full",
    overlap=True,
    leaves_out=True,
    added_rows=True,
    keys=_ILP_KEYS,
    passes_on=True,
)
# fmt: off
_BUILT_IN = (
    # ``auto`` hands to CP-SAT what it cannot prove, and only such answers need agreement.
    _assignment("auto", "running.auto:run", Kind.REDUCED, "cpsat",
                "Form (6) by paths or auction, as the data suggest; branching if clusters overlap",
                _NUMBA, overlap=True, leaves_out=True, keys=("threads",)),
    _assignment("hungarian", "assignment.hungarian:run", Kind.REDUCED, "hungarian",
                "Form (6) by the plain O(N³) Hungarian method", _NUMBA, keys=("threads",)),
    _assignment("auction", "assignment.auction:run", Kind.REDUCED, "auction",
                "Form (6) by ε-scaled auction with a Hungarian finish", _NUMBA, keys=("threads",)),
    _assignment("scipy", "assignment.scipy_lsa:run", Kind.REDUCED, "scipy",
                "Form (6) by SciPy's linear_sum_assignment", ("scipy",)),
    _ilp("pulp", "models.pulp_ilp", Kind.SEARCH, "highs", "Problem (3) as an ILP, on HiGHS",
         ("pulp", "highspy"), layer="pulp", keys=(*_ILP_KEYS, "back_end")),
    _ilp("cpsat", "models.cpsat", Kind.SEARCH, "cpsat", "Problem (3) in CP-SAT, tuned",
         _ORTOOLS, layer="cpsat", keys=("form", "tuned", "seed", "threads")),
    _ilp("highs", "models.highs", Kind.SEARCH, "highs", "Problem (3) handed to HiGHS as a matrix",
         ("highspy",), layer="matrix"),
    _ilp("scip", "models.scip", Kind.SEARCH, "scip", "Problem (3) in PySCIPOpt, on SCIP",
         ("pyscipopt",), layer="pyscipopt", keys=("form", "relax", "tuned", "seed"),
         install=_MODELS),
    _ilp("pyomo", "models.pyomo_layer", Kind.SEARCH, "highs", "Problem (3) in Pyomo, on HiGHS",
         ("pyomo", "highspy"), layer="pyomo", install=_MODELS),
    _ilp("linopy", "models.linopy_layer", Kind.SEARCH, "highs", "Problem (3) in linopy, on HiGHS",
         ("linopy", "highspy"), layer="linopy", install=_MODELS),
    Solver("min-cost-flow", "models.min_cost_flow", Kind.SEARCH, "min-cost-flow",
           "Problem (3) as a flow, by OR-Tools", _ORTOOLS, "full", "flow", keys=("form",)),
    Solver("exhaustive", "baselines.exhaustive:run", Kind.SEARCH, "exhaustive",
           "Enumeration of problem (3), for small sizes", form="full", overlap=True),
    _assignment("lagrangian", "overlap.lagrangian:run", Kind.HEURISTIC, "lagrangian",
                "Overlapping clusters by prices and repair, with a proven bound", _NUMBA,
                overlap=True),
    Solver("greedy", "baselines.greedy:run", Kind.HEURISTIC, "greedy",
           "First come, first served", overlap=True),
    Solver("random", "baselines.random_allocation:run", Kind.HEURISTIC, "random",
           "A seeded conflict-free allocation", overlap=True, keys=("seed",)),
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
# A short form, what it stands for, and its summary.
_SHORT_FORMS = {
    "pulp-cbc": ("pulp[back_end=cbc]", "The ILP in PuLP, on CBC"),
    "pulp-reduced": ("pulp[form=reduced]", "PuLP's ILP over each subframe's best subchannel"),
    "cpsat-default": ("cpsat[tuned=false]", "Problem (3) in CP-SAT, with its default search"),
    "cpsat-reduced": ("cpsat[form=reduced]", "Tuned CP-SAT over each subframe's best subchannel"),
}
# fmt: on
_ROWS = {solver.name: solver for solver in _BUILT_IN}


@lru_cache(1024)
def _built_in(text: str) -> Solver | None:
    """The built-in solver that the text names, under the one name that it has in records."""
    name, settings = brackets.parse(text)
    if name in _SHORT_FORMS:
        name, implied = brackets.parse(_SHORT_FORMS[name][0])
        settings = implied | settings
    if name not in _ROWS:
        return None
    solver = configured(_ROWS[name], settings)
    for short, (meaning, summary) in _SHORT_FORMS.items():
        if solver.name == meaning:
            return replace(solver, name=short, summary=summary)
    return solver


# Each short form follows the solver that it is short for.
_BY_NAME = {
    name: solver
    for row in _ROWS
    for name in (
        row,
        *(s for s, (text, _) in _SHORT_FORMS.items() if brackets.parse(text)[0] == row),
    )
    if (solver := _built_in(name))
}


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

    Any name may end in settings in brackets. Only ``load`` checks those for a back end.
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
    if solver := _built_in(given):
        return solver
    name, settings = brackets.parse(given)
    label, _, target = name.rpartition("=")
    if solver := _plugin(label or target, target) if ":" in target else registered().get(name):
        return configured(solver, settings)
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
    """Import a solver and check its settings, or say how to get it."""
    return plugin.as_run(resolve(solver)) if solver.plugin else _load(solver.name)


@lru_cache(1024)
def _load(name: str) -> Run:
    if not (solver := find(name)).available():
        raise InputError(f"The solver {name} is not installed: {solver.install}.")
    if not solver.has_model:
        return _overriding(solver, getattr(solver.module(), solver.target.partition(":")[2]))
    from v2vmatch.solvers.models.model_search import search_model

    theirs = {k: v for k, v in solver.settings().items() if k not in solver.keys}
    return _overriding(solver, partial(search_model, solver.module().search, solver.setup, theirs))


def _overriding(solver: Solver, run: Run) -> Run:
    """A seed and threads in brackets take the place of the caller's."""
    own: dict[str, Any] = {key: value for key, value in solver.given if key in ("seed", "threads")}
    return (lambda instance, options: run(instance, replace(options, **own))) if own else run


def _plugin(name: str, target: str) -> Solver:
    summary = f"Third party: {target}"
    return Solver(
        name, target, Kind.SEARCH, target, summary, overlap=True, passes_on=True, plugin=True
    )
