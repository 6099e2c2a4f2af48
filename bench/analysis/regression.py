"""A straight line through points of which some are only lower bounds (Tobit regression)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import log_ndtr

from v2vmatch.formulations.arrays import Floats


def fit_line(x: Floats, y: Floats, censored: NDArray[np.bool_]) -> tuple[float, float, float]:
    """Intercept, slope and the slope's standard error, by maximum likelihood.

    Where no bound constrains the line, these are exactly the results of least squares.
    """
    seen = ~censored
    count = int(seen.sum())
    slope, intercept = np.polyfit(x[seen], y[seen], 1)
    residual = y - (intercept + slope * x)
    scatter = math.sqrt(np.mean(residual[seen] ** 2))
    variance = scatter**2 / (count * np.var(x[seen]))
    if (residual[censored] > 1e-9 - 6 * scatter).any():
        unit = max(scatter, float(residual[censored].max()))
        shift, tilt, variance = _tobit(x - x.mean(), residual / unit, censored)
        intercept += unit * (shift - tilt * x.mean())
        slope += unit * tilt
        variance *= unit**2
    error = math.sqrt(variance * count / (count - 2)) if count > 2 else math.inf
    return float(intercept), float(slope), error


def _tobit(x: Floats, y: Floats, censored: NDArray[np.bool_]) -> tuple[float, float, float]:
    """Intercept, slope and the slope's variance.

    The parameters are (intercept, slope, 1) / σ, in which the likelihood has a single peak.
    """
    rows = np.column_stack([np.ones_like(x), x, -y])
    count = int((~censored).sum())

    def terms(p: Floats) -> tuple[float, Floats, Floats]:
        z = rows @ p
        hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / math.sqrt(2 * math.pi)
        loss = np.where(censored, -log_ndtr(z), z**2 / 2).sum() - count * math.log(abs(p[2]))
        gradient = rows.T @ np.where(censored, -hazard, z)
        hessian = (rows.T * np.where(censored, hazard * (hazard + z), 1.0)) @ rows
        gradient[2] -= count / p[2]
        hessian[2, 2] += count / p[2] ** 2
        return (float(loss) if p[2] > 0 else math.inf), gradient, hessian

    best = minimize(  # type: ignore[call-overload]  # the stubs want a 1-D shape spelt out
        lambda p: terms(p)[0],
        np.array([0.0, 0.0, 1.0]),
        jac=lambda p: terms(p)[1],
        hess=lambda p: terms(p)[2],
        method="trust-exact",
    ).x
    derivative = np.array([0.0, 1 / best[2], -best[1] / best[2] ** 2])
    variance = derivative @ np.linalg.solve(terms(best)[2], derivative)
    return float(best[0] / best[2]), float(best[1] / best[2]), float(variance)
