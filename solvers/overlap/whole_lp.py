"""Prices from the LP relaxation of the whole instance, by HiGHS's interior point method.

Where each vehicle is in many clusters, the simplex method of the trees takes far longer.
"""

import math

import highspy
import numpy as np
from scipy import sparse

from v2vmatch.formulations.arrays import Floats
from v2vmatch.solvers.models.highs_thread import run_highs
from v2vmatch.solvers.overlap import lp, pricing
from v2vmatch.solvers.overlap.conflicts import outermost
from v2vmatch.solvers.overlap.problem import Overlap
from v2vmatch.solvers.stopping import time_left

_SETTINGS = lp.SETTINGS | {
    "solver": "ipm",
    "run_crossover": "off",
    "ipm_optimality_tolerance": 1e-10,
}
_GRACE = 0.3  # seconds in which HiGHS mostly notices its own time limit
_MOST_ENTRIES = 10_000_000
_ENTRIES_A_SECOND = 400_000  # more than HiGHS was seen to manage; a hopeless run is not begun
_HOPELESS = 1e6  # typical losses; a worse edge counts as this bad, which only loosens the LP
_FINEST = 2.0**-30  # typical losses, to which the prices are rounded


def lp_prices(overlap: Overlap, deadline: float) -> Floats | None:
    """None if the LP is too large, or is not solved in time."""
    prices, kept = overlap.no_prices(), outermost(overlap.member)
    member, gains, m = overlap.member[:, kept], overlap.choices(prices), overlap.subframes
    n, allowed = len(gains), np.isfinite(gains)
    most = min(_MOST_ENTRIES, _ENTRIES_A_SECOND * (time_left(deadline) or math.inf))
    unit = pricing.typical_loss(gains)
    if np.diff(member.indptr) @ allowed.sum(axis=1) > most or unit < 1e-280:
        return None
    loss = (gains.max(axis=1, keepdims=True) - gains)[allowed]
    cost = np.minimum(loss, _HOPELESS * unit) / unit
    one_each = sparse.kron(sparse.eye_array(n), np.ones((1, m + 1)), "csr")  # (3b)
    no_conflict = sparse.kron(member.T, sparse.eye_array(m, m + 1), "csr")  # (3c)
    matrix = sparse.vstack([one_each, no_conflict]).tocsc()[:, allowed.ravel()]
    highs, (rows, columns) = highspy.Highs(), matrix.shape
    for name, value in (_SETTINGS | {"time_limit": time_left(deadline) or math.inf}).items():
        highs.setOptionValue(name, value)
    lower = np.where(np.arange(rows) < n, 1, -math.inf)
    highs.addRows(rows, lower, np.ones(rows), 0, np.zeros(rows, np.int32), [], [])
    bounds = np.zeros(columns), np.full(columns, math.inf)
    entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    highs.addCols(columns, cost, *bounds, *entries)
    try:
        run_highs(highs.run, deadline + _GRACE)
    except TimeoutError:
        return None
    duals = np.array(highs.getSolution().row_dual[n:])
    if highs.getModelStatus().name not in ("kOptimal", "kUnknown") or len(duals) < rows - n:
        return None
    prices[kept] = -unit * np.nan_to_num(duals, posinf=0, neginf=0).reshape(-1, m)
    pricing.lower_full(overlap, prices)
    return pricing.on_grid(prices, _FINEST * unit)
