"""The model in PuLP, on HiGHS or on any other solver that PuLP finds."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pulp

from v2vmatch.formulations.models.ilp import build_ilp
from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models import highs_back_end, pulp_back_end
from v2vmatch.solvers.models.request import Request, Search, Setup, whole_costs
from v2vmatch.solvers.result import Status


def available(setup: Setup) -> bool:
    return setup.back_end in ("highs", "scip") or pulp_back_end.find(setup.back_end) is not None


def settings(setup: Setup) -> dict[str, Any]:
    found: dict[str, Any] = _back_end(setup).settings(setup)
    return found


def search(model: Model, request: Request) -> Search:
    back_end = _back_end(request.setup)
    costs = (highs_back_end.raised_costs if back_end is highs_back_end else whole_costs)(model)
    problem, x = build_ilp(model, costs.costs.tolist(), request.setup.relax, request.pulse)
    if back_end is pulp_back_end:
        found = pulp_back_end.solve(problem, request, costs)
    else:
        interface = pulp.HiGHS if back_end is highs_back_end else pulp.SCIP_PY
        found = _through(interface, problem, lambda own: back_end.solve(own, request, costs))
    if not _is_read(found):
        return found
    return found._replace(x=np.array([variable.varValue or 0.0 for variable in x]))


def _is_read(found: Search) -> bool:
    """Whether PuLP reads the answer. It raises on some of the limits that HiGHS may stop at."""
    return found.status is Status.OPTIMAL or (found.status is Status.FEASIBLE and found.x is None)


def _back_end(setup: Setup) -> Any:
    if setup.back_end == "scip":
        from v2vmatch.solvers.models import scip_back_end

        return scip_back_end
    return highs_back_end if setup.back_end == "highs" else pulp_back_end


class _NothingToRead(Exception):
    """Ends PuLP's ``solve`` before it reads an answer."""


def _through(interface: Any, problem: Any, solve: Callable[[Any], Search]) -> Search:
    """PuLP hands the model over and reads the answer. The search between is as in any layer."""
    solver, found = interface(msg=False), []

    def call_solver(lp: Any, **_: object) -> None:
        found.append(solve(lp.solverModel))
        if not _is_read(found[0]):
            raise _NothingToRead

    solver.callSolver = call_solver
    with suppress(_NothingToRead):
        problem.solve(solver)
    return found[0]
