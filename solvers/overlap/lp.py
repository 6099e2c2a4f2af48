"""The LP relaxation of form (6) on overlapping clusters."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.solvers.overlap.problem import Overlap
from v2vmatch.solvers.stopping import call_abandonably, time_left


def solve_lp(overlap: Overlap, active: Bools, deadline: float) -> tuple[Floats, Ints] | None:
    """The prices of the LP over the ``active`` edges, and each vehicle's largest share."""
    (n, m), (vehicle, subframe) = active.shape, np.nonzero(active)
    ones, edge = np.ones(len(vehicle)), np.arange(len(vehicle))
    by_vehicle = sparse.csr_array((ones, (vehicle, edge)), (n, len(edge)))  # (3b)
    by_subframe = sparse.csr_array((ones, (subframe, edge)), (m, len(edge)))
    conflicts = sparse.vstack(  # (3c)
        [by_subframe @ sparse.diags_array(1.0 * np.isin(vehicle, c)) for c in overlap.clusters]
    )
    costs, capacity = -overlap.gains[active], np.ones(conflicts.shape[0])
    limit = {"time_limit": time_left(deadline) or math.inf}
    solve: Any = linprog  # its stubs leave out sparse matrices
    problem = costs, conflicts, capacity, by_vehicle, np.ones(n)
    solution = call_abandonably(lambda: solve(*problem, options=limit), deadline)
    if not solution.success:
        return None
    share = np.zeros((n, m))
    share[active] = solution.x
    return np.maximum(-solution.ineqlin.marginals, 0).reshape(-1, m), share.argmax(axis=1)


def rational(prices: Floats, unit: Fraction) -> list[list[Fraction]]:
    """A vertex of an LP with whole data has a common denominator, and mostly a small one."""
    fits = (d for d in range(1, 361) if np.abs(prices * d - np.rint(prices * d)).max() < 1e-3)
    denominator = next(fits, 2**16)
    step = unit / denominator
    return [[int(p) * step for p in row] for row in np.rint(prices * denominator).tolist()]
