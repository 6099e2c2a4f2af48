"""Problem (3) by OR-Tools' CP-SAT."""

from collections.abc import Mapping
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.cpsat_model import build_cpsat, integer_costs
from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models.model_search import search_model
from v2vmatch.solvers.models.request import Request, Search, SearchError, Setup
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.stopping import cores, map_stoppably, time_left

_EXACT = {"absolute_gap_limit": 0.0}  # at its default, OPTIMAL only means "close"
# The LP relaxation is tight, or nearly: give it every constraint at once, and skip the rest.
_TUNED: dict[str, Any] = _EXACT | {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "lp_dual_tolerance": 1e-14,  # finer than one unit of cost, or the bound stalls on near-ties
    # On several threads each built-in subsolver overrides the above. An empty one keeps it.
    "subsolvers": ["tuned"],
    "subsolver_params": [{"name": "tuned"}],
}
_STATUS = {
    "OPTIMAL": Status.OPTIMAL,
    "FEASIBLE": Status.FEASIBLE,
    "INFEASIBLE": Status.INFEASIBLE,
    "UNKNOWN": Status.TIMEOUT,
}


def settings(setup: Setup) -> dict[str, Any]:
    """All parameters, once CP-SAT has accepted the user's."""
    own = {**({} if setup.seed is None else {"random_seed": setup.seed}), **setup.passed_on}
    for key, value in own.items():
        solver = cp_model.CpSolver()
        if key.startswith("_") or callable(getattr(solver.parameters, key, print)):
            raise InputError(f"CP-SAT has no parameter {key!r}.")
        try:
            _apply({key: value}, solver.parameters).log_to_stdout = False
            valid = solver.status_name(solver.solve(cp_model.CpModel())) != "MODEL_INVALID"
        except (AttributeError, TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(f"CP-SAT refuses the value {value} for {key}.")
    return (_TUNED if setup.tuned else _EXACT) | own


def reduced(instance: Instance, options: Options) -> Result:
    """``cpsat-reduced``, for ``auto`` to hand over to."""
    return search_model(search, Setup("reduced"), _TUNED, instance, options)


def _apply(settings: Mapping[str, Any], parameters: Any) -> Any:
    for name, value in settings.items():
        if not isinstance(value, list):
            kind = type(getattr(parameters, name))
            if kind is bool and value not in (True, False):
                raise ValueError(value)
            named = isinstance(value, str) and kind is not str  # a member of an enumeration
            setattr(parameters, name, getattr(kind, value.upper()) if named else value)
            continue
        for item in value:
            nested = isinstance(item, dict)
            getattr(parameters, name).append(_apply(item, type(parameters)()) if nested else item)
    return parameters


class _Progress(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.found.append((perf_counter(), self.objective_value))


def search(model: Model, request: Request) -> Search:
    costs, solver, progress = integer_costs(model), cp_model.CpSolver(), _Progress()
    built, parameters = build_cpsat(model, costs, request.pulse), solver.parameters
    # Copies of the tuned subsolver that share a core only slow each other down.
    parameters.num_workers = (
        min(request.threads, cores()) if request.setup.tuned else request.threads
    )
    parameters.catch_sigint_signal = False  # it would pass Ctrl-C off as a time limit
    _apply(request.settings, parameters)
    if (seconds := time_left(request.deadline)) is not None:
        parameters.max_time_in_seconds = min(seconds, parameters.max_time_in_seconds)
    if request.log:
        parameters.log_search_progress = parameters.log_to_response = True
        parameters.log_to_stdout = False
    # The LP solves an assignment at once, so there a callback would only cost time.
    callbacks = () if model.instance.separable else (progress,)
    solve = partial(solver.solve, built, *callbacks)
    began = perf_counter()
    [code] = map_stoppably(lambda run, _: run(), [solve], 1, request.deadline, solver.stop_search)
    ended, response = perf_counter(), solver.response_proto
    if request.log:
        request.log.write_text(response.solve_log, "utf-8")
    if (status := _STATUS.get(solver.status_name(code))) is None:
        raise SearchError(f"CP-SAT failed: {solver.solution_info()}")
    found = status in (Status.OPTIMAL, Status.FEASIBLE)
    x = np.array(response.solution, dtype=np.float64) if found else None
    counts = {"nodes": response.num_branches, "iterations": response.num_lp_iterations}
    bound = response.best_objective_bound
    return Search(status, x, began, ended, costs, bound, counts, tuple(progress.found))
