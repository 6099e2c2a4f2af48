"""HiGHS's options, statuses, counts and log, whichever layer is on top."""

from dataclasses import replace
from time import perf_counter
from typing import Any

import highspy
import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.scaling import Scaled
from v2vmatch.solvers.models.highs_thread import run_highs
from v2vmatch.solvers.models.request import GRACE, Request, Search, SearchError, Setup, whole_costs
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.stopping import time_left

_EXACT = {"mip_rel_gap": 0, "mip_abs_gap": 0}  # the default gaps accept a second-best answer
# The LP relaxation is tight, or nearly, so all that comes before it is wasted.
_TUNED = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_LIMITS = ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kObjectiveBound", "kObjectiveTarget")
_STATUS = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    **dict.fromkeys(_LIMITS, Status.TIMEOUT),
}


def settings(setup: Setup) -> dict[str, Any]:
    """All options, once HiGHS has accepted the user's."""
    own = {**({} if setup.seed is None else {"random_seed": setup.seed}), **setup.passed_on}
    trial = silent()
    for key, value in own.items():
        if trial.getOptionType(key)[0] != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS has no option {key!r}.")
        if trial.setOptionValue(key, _text(value)) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS refuses the value {_text(value)} for {key}.")
    return _EXACT | (_TUNED if setup.tuned else {}) | own


def raised_costs(model: Model) -> Scaled:
    """With a constant added, which changes no optimum.

    If each vehicle's best edge costs next to nothing, HiGHS takes up to six times as long on
    30 to 70 vehicles with independent rates.
    """
    scaled = whole_costs(model)
    return replace(scaled, costs=scaled.costs + scaled.costs.max() // 16)


def silent() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def solve(highs: Any, request: Request, costs: Scaled) -> Search:
    """Search the model that ``highs`` holds. The answer's ``x`` is in the order of its columns."""
    request.pulse()
    options = {"output_flag": bool(request.log), "threads": request.threads, **request.settings}
    if request.log:
        options |= {"log_to_console": False, "log_file": request.log}
    if (seconds := time_left(request.deadline)) is not None:
        options["time_limit"] = min(seconds, float(options.get("time_limit", seconds)))
    for key, value in options.items():
        highs.setOptionValue(key, _text(value))
    progress: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution += lambda event: progress.append(
        (perf_counter(), event.data_out.objective_function_value)
    )
    highs.HandleUserInterrupt = True
    began = perf_counter()
    run_highs(highs.run, request.deadline + GRACE, highs.cancelSolve)
    ended = perf_counter()
    highs.setOptionValue("log_file", "")  # which closes it
    if (state := highs.getModelStatus().name) == "kMemoryLimit":
        raise SearchError("HiGHS ran out of memory. Try pulp-reduced, or a smaller instance.")
    if (status := _STATUS.get(state)) is None:
        raise SearchError(f"HiGHS ended with the status {state}.")
    info = highs.getInfo()
    if status is Status.TIMEOUT and info.primal_solution_status == highspy.kSolutionStatusFeasible:
        status = Status.FEASIBLE
    found = status in (Status.OPTIMAL, Status.FEASIBLE)
    x = np.array(highs.getSolution().col_value) if found else None
    iterations = info.simplex_iteration_count, info.ipm_iteration_count
    counts = {
        "nodes": max(info.mip_node_count, 0),
        "iterations": sum(max(n, 0) for n in iterations),
    }
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else None
    return Search(status, x, began, ended, costs, bound, counts, tuple(progress))


def _text(value: object) -> str:
    """As text, HiGHS converts a value to its option's own type."""
    return str(value).lower() if isinstance(value, bool) else str(value)
