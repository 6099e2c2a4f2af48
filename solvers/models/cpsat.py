"""Problem (3) by OR-Tools' CP-SAT."""

from collections.abc import Mapping
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.cpsat_model import build_cpsat, integer_costs
from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models.model_search import Search, SearchError, search_model
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.stopping import check_deadline, cores, map_stoppably, time_left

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
SETTINGS = {"tuned": _TUNED, "default": _EXACT, "reduced": _TUNED}
_STATUS = {
    "OPTIMAL": Status.OPTIMAL,
    "FEASIBLE": Status.FEASIBLE,
    "INFEASIBLE": Status.INFEASIBLE,
    "UNKNOWN": Status.TIMEOUT,
}


def tuned(instance: Instance, options: Options) -> Result:
    return search_model(partial(_search, _TUNED), instance, options)


def default(instance: Instance, options: Options) -> Result:
    return search_model(partial(_search, _EXACT), instance, options)


def reduced(instance: Instance, options: Options) -> Result:
    return search_model(partial(_search, _TUNED), instance, options, reduced=True)


def _apply(settings: Mapping[str, Any], parameters: Any) -> Any:
    for name, value in settings.items():
        if not isinstance(value, list):
            setattr(parameters, name, value)
            continue
        for item in value:
            nested = isinstance(item, dict)
            getattr(parameters, name).append(_apply(item, type(parameters)()) if nested else item)
    return parameters


def _search(settings: Mapping[str, Any], edges: Model, deadline: float, threads: int) -> Search:
    costs = integer_costs(edges)
    model = build_cpsat(edges, costs, partial(check_deadline, deadline))
    solver = cp_model.CpSolver()
    _apply(settings, solver.parameters)
    # Copies of the tuned subsolver that share a core only slow each other down.
    solver.parameters.num_workers = min(threads, cores()) if "subsolvers" in settings else threads
    solver.parameters.catch_sigint_signal = False  # it would pass Ctrl-C off as a time limit
    if (seconds := time_left(deadline)) is not None:
        solver.parameters.max_time_in_seconds = seconds
    began = perf_counter()
    [code] = map_stoppably(lambda m, _: solver.solve(m), [model], 1, deadline, solver.stop_search)
    ended = perf_counter()
    if (status := _STATUS.get(solver.status_name(code))) is None:
        raise SearchError(f"CP-SAT failed: {solver.solution_info()}")
    found = status in (Status.OPTIMAL, Status.FEASIBLE)
    chosen = np.array(solver.response_proto.solution, dtype=bool) if found else None
    return Search(status, chosen, began, ended, costs.rounding_bound)
