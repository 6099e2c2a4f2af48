"""The optimum of the LP relaxation, for the report's LP gap. No proof rests on it."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.models.reduced import reduce
from v2vmatch.solvers.overlap.conflicts import membership


def lp_bound(instance: Instance, time_limit: float) -> float | None:
    """In floats, on form (6). None if the LP is too large, or HiGHS finds no optimum in time."""
    n, m = instance.vehicles, instance.subframes
    if n * m > MAX_MODEL_EDGES:
        return None
    gains = instance.sign * reduce(instance.weights, instance.sense).ravel()
    allowed = np.isfinite(gains)
    conflicts: Any = sparse.kron(membership(instance.clusters).T, sparse.eye_array(m), format="csc")
    choices: Any = sparse.kron(sparse.eye_array(n), np.ones((1, m)), format="csc")
    found = linprog(
        -gains[allowed],
        A_ub=conflicts[:, allowed],
        b_ub=np.ones(len(instance.clusters) * m),
        A_eq=choices[:, allowed],
        b_eq=np.ones(n),
        options={"time_limit": time_limit},
    )
    return -instance.sign * float(found.fun) if found.success and found.fun is not None else None
