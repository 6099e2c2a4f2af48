"""Many instances in one call, so that threads never wait for the interpreter."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels.assignment import assign
from v2vmatch.solvers.kernels.codes import AUTO, INFEASIBLE, SOLVED
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, writes
from v2vmatch.solvers.kernels.reduction import recover, reduce


@kernel(
    reads(FLOAT, 4), FLOAT, reads(INT), writes(FLOAT), writes(INT, 2), writes(INT, 2), reads(INT)
)
def solve_each(
    weights: Floats,
    sign: float,
    everyone: Ints,
    objective: Floats,
    subframe: Ints,
    subchannel: Ints,
    stop: Ints,
) -> None:
    """Solve by ``auto``. The objective is inf if infeasible, and NaN if it needs more care."""
    _, n, m, _ = weights.shape
    gains, price = np.empty((n, m)), np.empty((1, m))
    for b in range(len(weights)):
        objective[b] = np.nan
        if reduce(weights[b], everyone, sign, gains):
            status = assign(gains, AUTO, price[0], subframe[b], stop)[0]
            if status == SOLVED:
                objective[b] = recover(weights[b], sign, subframe[b], price, subchannel[b])[0]
            elif status == INFEASIBLE:
                objective[b] = np.inf
