"""Form (6) by the ``lapjv`` package, in doubles."""

from functools import partial

import lapjv
import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.library_assignment import on_finite_square, solve_with
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"force_doubles": True}}
BITS = 40


def run(instance: Instance, options: Options) -> Result:
    # Its row reduction lowers a price by a difference of costs, which may be a rounding error.
    return solve_with(partial(on_finite_square, assign, BITS), instance, options, may_loop=True)


def assign(costs: Floats) -> Ints:
    return np.asarray(lapjv.lapjv(costs, force_doubles=True)[0])
