"""Form (6) by ``lap.lapjv``."""

from functools import partial

import lap
import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.library_assignment import on_finite_square, solve_with
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"return_cost": False}}
BITS = 0  # it takes 1e6 for infinity, and misses the optimum when costs differ by more


def run(instance: Instance, options: Options) -> Result:
    return solve_with(partial(on_finite_square, assign, BITS), instance, options)


def assign(costs: Floats) -> Ints:
    return np.asarray(lap.lapjv(costs, return_cost=False)[0])
