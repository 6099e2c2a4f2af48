"""Loading a user's path-loss formula, and checking what it returns."""

from collections.abc import Callable

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import load_function, one_line

_USAGE = "It gets an array of metres and the GHz, and returns a loss in dB for each distance."


def load_formula(target: str) -> Callable[[Floats, float], Floats]:
    """The function at ``module:function``."""
    function = load_function(target, "path loss")

    def checked(distance: Floats, frequency: float) -> Floats:
        try:
            with np.errstate(all="ignore"):
                loss = np.asarray(function(distance.ravel(), frequency), dtype=np.float64)
        except Exception as error:
            raise InputError(
                f"path loss {target}: it failed ({one_line(error)}). {_USAGE}"
            ) from error
        if loss.shape != (distance.size,):
            raise InputError(f"path loss {target}: it returned the shape {loss.shape}. {_USAGE}")
        for i in np.flatnonzero(~(loss >= 0))[:1]:
            raise InputError(
                f"path loss {target}: it returned {loss[i]:g} at {distance.flat[i]:.0f} m. "
                "Return a loss in dB, from 0 up."
            )
        return loss.reshape(distance.shape)

    return checked
