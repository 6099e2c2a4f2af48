"""SCIP's parameters, statuses, counts and log, whichever layer is on top."""

from time import perf_counter
from typing import Any

import pyscipopt

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.models.scaling import Scaled
from v2vmatch.solvers.models.request import GRACE, Request, Search, SearchError, Setup
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.stopping import call_abandonably, time_left

# The LP relaxation is tight, or nearly, so all that comes before it is wasted.
_TUNED = {
    "heuristics": "off",
    "presolving": "off",
    "misc/usesymmetry": 0,
    "lp/pricing": "s",  # steepest edge: three times as fast where vehicles like the same subframes
}
_GROUPS = {
    "heuristics": "setHeuristics",
    "presolving": "setPresolve",
    "separating": "setSeparating",
}
_LEVELS = ("default", "aggressive", "fast", "off")
_STATUS = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "inforunbd": Status.INFEASIBLE,
}


def settings(setup: Setup) -> dict[str, Any]:
    """All parameters, once SCIP has accepted the user's. Its gaps are 0 by default."""
    own = {} if setup.seed is None else {"randomization/randomseedshift": setup.seed}
    if own := {**own, **setup.passed_on}:
        known = (trial := silent()).getParams()
        for key, value in own.items():
            if key not in known and key not in _GROUPS:
                raise InputError(f"SCIP has no parameter {key!r}.")
            if not _accepts(trial, key, value):
                raise InputError(f"SCIP refuses the value {value} for {key}.")
    return (_TUNED if setup.tuned else {}) | own


def silent() -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput()
    return scip


def solve(scip: Any, request: Request, costs: Scaled) -> Search:
    """Search the model that ``scip`` holds. The layer reads ``x``, if the status has one."""
    request.pulse()
    for key in sorted(request.settings, key=lambda key: key not in _GROUPS):
        _set(scip, key, request.settings[key])
    scip.setParam("misc/catchctrlc", False)  # it would pass Ctrl-C off as a limit
    if (seconds := time_left(request.deadline)) is not None:
        scip.setParam("limits/time", min(seconds, scip.getParam("limits/time")))
    if request.log:
        scip.setLogfile(str(request.log))
    began = perf_counter()
    call_abandonably(scip.optimizeNogil, request.deadline + GRACE, scip.interruptSolve)
    ended = perf_counter()
    scip.setLogfile(None)
    if (status := _STATUS.get(state := scip.getStatus())) is None:
        if not state.endswith("limit"):
            raise SearchError(f"SCIP ended with the status {state}.")
        status = Status.FEASIBLE if scip.getNSols() else Status.TIMEOUT
    if scip.getStage() < pyscipopt.SCIP_STAGE.SOLVING:  # it has no counts yet
        return Search(status, None, began, ended, costs)
    counts = {"nodes": scip.getNTotalNodes(), "iterations": scip.getNLPIterations()}
    bound = None if scip.isInfinity(abs(scip.getDualbound())) else scip.getDualbound()
    return Search(status, None, began, ended, costs, bound, counts)


def _set(scip: Any, key: str, value: Any) -> None:
    if key in _GROUPS:
        getattr(scip, _GROUPS[key])(getattr(pyscipopt.SCIP_PARAMSETTING, value.upper()))
    else:
        scip.setParam(key, value)


def _accepts(scip: Any, key: str, value: Any) -> bool:
    if key in _GROUPS:
        return value in _LEVELS
    try:
        scip.setParam(key, value)
    except (ValueError, TypeError, OverflowError):
        return False
    return bool(scip.getParam(key) == value)  # or it has converted the value to another
