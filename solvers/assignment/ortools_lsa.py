"""Form (6) by OR-Tools' linear assignment, a cost-scaling method in integers."""

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.scaling import scaled_regrets
from v2vmatch.solvers.assignment.library_assignment import large_and_infeasible, solve_with
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"costs": "integers, as fine as it takes them"}}


def run(instance: Instance, options: Options) -> Result:
    return solve_with(_assign, instance, options)


def assign_arcs(rows: ArrayLike, columns: ArrayLike, costs: Ints, size: int) -> Ints | None:
    """The cheapest perfect matching of ``size`` rows, if there is one."""
    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(rows, columns, costs)
    if solver.solve() != solver.OPTIMAL:
        return None
    return np.array([solver.right_mate(row) for row in range(size)])


def _assign(costs: Floats) -> tuple[Ints | None, float]:
    if large_and_infeasible(costs):
        return None, 0.0
    n, m = costs.shape
    if n < m:
        costs = np.concatenate([costs, np.zeros((m - n, m))])
    allowed = costs < np.inf
    if not allowed.any(axis=1).all():
        return None, 0.0
    rows, columns = np.nonzero(allowed)
    starts = np.searchsorted(rows, np.arange(m + 1))
    # Its prices reach a few times m² times the largest cost, and must fit in 63 bits.
    scaled = scaled_regrets(-costs[allowed], starts, 58 - 2 * m.bit_length())
    matched = assign_arcs(rows, columns, scaled.costs, m)
    return None if matched is None else matched[:n], scaled.rounding_bound
