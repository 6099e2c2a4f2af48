"""The model in PySCIPOpt, on SCIP."""

import math

import numpy as np
from pyscipopt import quicksum

from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models import scip_back_end
from v2vmatch.solvers.models.request import Request, Search, whole_costs
from v2vmatch.solvers.result import Status

settings = scip_back_end.settings


def search(model: Model, request: Request) -> Search:
    costs, scip, x = whole_costs(model), scip_back_end.silent(), []
    kind, cost = "C" if request.setup.relax else "B", costs.costs.tolist()
    for vehicle_edges in model.by_vehicle():
        request.pulse()
        x += [scip.addVar(vtype=kind, ub=1, obj=cost[e]) for e in vehicle_edges]  # (3a), (3d)
        scip.addCons(quicksum(x[e] for e in vehicle_edges) == 1)  # (3b)
    for _, _, macro_vertex in model.by_macro_vertex():
        request.pulse()
        scip.addCons(quicksum(x[e] for e in macro_vertex) <= 1)  # (3c)
    for edges, values, lower, upper in model.side_rows.each():
        total = quicksum(value * x[e] for e, value in zip(edges, values, strict=True))
        if lower > -math.inf:
            scip.addCons(total >= lower)
        if upper < math.inf:
            scip.addCons(total <= upper)
    found = scip_back_end.solve(scip, request, costs)
    if found.status not in (Status.OPTIMAL, Status.FEASIBLE):
        return found
    best = scip.getBestSol()
    return found._replace(x=np.array([best[variable] for variable in x]))
