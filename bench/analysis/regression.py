"""Fits on log-log axes: a line, where some points may be only lower bounds, and two curves."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, minimize
from scipy.special import log_ndtr

from v2vmatch.formulations.arrays import Floats

_MOST_SHARE = 0.5  # of the growing cost at the largest size; more leaves its exponent unknown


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


def fit_with_fixed_cost(x: Floats, y: Floats) -> tuple[float, float, float, float] | None:
    """For ``a + c·size^p``: log c, p, the standard error of p, and a. None if no a > 0 shows."""
    from_first, slope = x - x[0], float(np.polyfit(x, y, 1)[0])
    if len(x) < 5 or slope <= 0 or np.polyfit(x, y, 2)[0] <= 1e-9:
        return None
    (level, share, power), error = _least_squares(
        lambda p: p[0] + np.log(p[1] + np.exp(p[2] * from_first)) - y,
        [y[0], 0.1, slope],
        ([-np.inf, 0, 0], [np.inf, np.inf, slope + 10]),
    )
    if not 1e-6 < share < _MOST_SHARE * math.exp(min(power * from_first[-1], 700)):
        return None
    return level - power * x[0], power, error, share * math.exp(level)


def fit_affine(x: Floats, y: Floats) -> tuple[float, float, float]:
    """For ``a + b·size``: the log-log line through both its ends, and that slope's error."""
    along, width = np.expm1(x - x[0]) / math.expm1(x[-1] - x[0]), x[-1] - x[0]
    (level, power), error = _least_squares(
        lambda p: p[0] + np.log1p(np.expm1(p[1] * width) * along) - y,
        [y[0], float(np.clip(y[-1] - y[0], -20, 20) / width)],
        ([-np.inf, -30 / width], [np.inf, 30 / width]),
    )
    return level - power * x[0], power, error


def _least_squares(
    misses: Callable[[Floats], Floats], start: list[float], bounds: tuple[list[float], list[float]]
) -> tuple[list[float], float]:
    """The best parameters, and the standard error of the last."""
    found = least_squares(misses, start, bounds=bounds, xtol=1e-12, ftol=1e-12, gtol=1e-12)
    jacobian = np.asarray(found.jac)
    variance = 2 * found.cost / (len(found.fun) - len(start))
    return found.x.tolist(), math.sqrt(variance * np.linalg.pinv(jacobian.T @ jacobian)[-1, -1])
