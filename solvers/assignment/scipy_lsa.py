"""Form (6) by SciPy's ``linear_sum_assignment``."""

from scipy.optimize import linear_sum_assignment

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.library_assignment import solve_with
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"reduction": "NumPy, one pass a subchannel"}}


def run(instance: Instance, options: Options) -> Result:
    return solve_with(_assign, instance, options)


def _assign(costs: Floats) -> tuple[Ints | None, float]:
    try:
        return linear_sum_assignment(costs)[1], 0.0
    except ValueError:  # NaN, which raises the same, cannot be in an instance
        return None, 0.0
