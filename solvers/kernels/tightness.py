"""Whether float prices happen to prove a matching exactly, as they do on whole weights."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads
from v2vmatch.solvers.kernels.reduction import two_sum


@kernel(reads(FLOAT, 2), reads(FLOAT), reads(INT))
def exactly_tight(gains: Floats, price: Floats, column: Ints) -> bool:
    """Whether each row holds its most profitable column, and free columns cost nothing."""
    unpaid = 0
    for j in range(len(price)):
        unpaid += price[j] != 0
    for row in range(len(column)):
        unpaid -= price[column[row]] != 0
        own, own_error = two_sum(gains[row, column[row]], -price[column[row]])
        beaten = not np.isfinite(own)
        for j in range(len(price)):
            other, error = two_sum(gains[row, j], -price[j])
            beaten |= (other > own) | ((other == own) & (error > own_error))
        if beaten:
            return False
    return unpaid == 0
