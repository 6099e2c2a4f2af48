"""The paper's equation (12), before the limit."""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError


def soft_maximum(gains: Floats, beta: float) -> Floats:
    """``ln(Σ exp(β·gain)) / β`` over the last axis: within ``ln(K)/β`` above the maximum.

    The maximum is taken out first, so no exponent is positive. ``-inf`` forbids an edge.
    """
    if not 0 < beta < math.inf:
        raise InputError(f"beta: found {beta!r}. Give a finite number above 0.")
    top = gains.max(axis=-1)
    shift = np.where(np.isfinite(top), top, 0.0)[..., None]
    with np.errstate(over="ignore", divide="ignore"):
        # In halves, because the difference of two floats may not be one.
        exponents = (gains / 2 - shift / 2) * beta * 2
        return np.asarray(top + np.log(np.exp(exponents).sum(axis=-1)) / beta)
