"""A modelling layer that v2vmatch does not ship. It needs ``pip install cvxpy``."""

from time import perf_counter

import cvxpy as cp
import numpy as np

import v2vmatch as vm


@vm.declare(back_end="highs", layer="cvxpy", version=f"cvxpy {cp.__version__}", added_rows=True)
def solve(instance: vm.Instance, form: str = "full") -> vm.Result:
    started, model = perf_counter(), vm.formulate(instance, form)
    x = cp.Variable(len(model.weights), boolean=True)
    goal, rows = cp.Maximize if model.sense == "max" else cp.Minimize, x @ model.matrix.T
    low = np.isfinite(model.lower)
    limits = [rows[low] >= model.lower[low], rows <= model.upper]
    problem = cp.Problem(goal(x @ model.weights), limits)
    problem.solve(cp.HIGHS, mip_rel_gap=0, presolve="off")
    if x.value is None:
        return vm.Result(vm.Status.INFEASIBLE)
    solving = problem.solver_stats.solve_time
    timings = vm.Timings(build=perf_counter() - started - solving, solve=solving)
    return vm.Result(vm.Status.OPTIMAL, model.allocation(x.value), timings=timings)
