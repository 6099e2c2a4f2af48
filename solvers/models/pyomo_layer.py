"""The model in Pyomo, on HiGHS through its persistent interface."""

import math

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models import highs_back_end
from v2vmatch.solvers.models.request import Request, Search

settings = highs_back_end.settings


def search(model: Model, request: Request) -> Search:
    costs, m = highs_back_end.raised_costs(model), pyo.ConcreteModel()
    domain = pyo.UnitInterval if request.setup.relax else pyo.Binary
    m.x, m.rows = pyo.Var(range(len(model)), domain=domain), pyo.ConstraintList()  # (3d)
    x = list(m.x.values())

    def linear(edges: list[int] | range, values: list[float]) -> LinearExpression:
        terms = zip(values, edges, strict=True)
        return LinearExpression([MonomialTermExpression((value, x[e])) for value, e in terms])

    for vehicle_edges in model.by_vehicle():
        request.pulse()
        m.rows.add(LinearExpression([x[e] for e in vehicle_edges]) == 1)  # (3b)
    for _, _, macro_vertex in model.by_macro_vertex():
        request.pulse()
        m.rows.add(LinearExpression([x[e] for e in macro_vertex]) <= 1)  # (3c)
    for edges, values, *bounds in model.side_rows.each():
        lower, upper = (bound if math.isfinite(bound) else None for bound in bounds)
        m.rows.add((lower, linear(edges, values), upper))
    m.total = pyo.Objective(expr=linear(range(len(x)), costs.costs.tolist()))  # (3a)

    solver = SolverFactory("highs")
    solver.set_instance(m)
    # Pyomo's own ``solve`` captures the process's output until HiGHS stops, which can be long after
    # a time limit or Ctrl-C. It has no public names for its HiGHS and for a variable's column.
    found = highs_back_end.solve(solver._solver_model, request, costs)
    columns = [solver._pyomo_var_to_solver_var_map[id(variable)] for variable in x]
    return found if found.x is None else found._replace(x=found.x[columns])
