"""Checking what a user's path-loss formula returns."""

from collections.abc import Callable
from functools import partial

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import UserCodeError, UserFunction

_USAGE = "It gets an array of metres and the GHz, and returns a loss in dB for each distance."


def as_formula(function: UserFunction) -> Callable[[Floats, float], Floats]:
    """The function, with its answers checked."""
    target, as_floats = function.name, partial(np.asarray, dtype=np.float64)

    def checked(distance: Floats, frequency: float) -> Floats:
        try:
            with np.errstate(all="ignore"):
                loss: Floats = function.call(as_floats, distance.ravel(), frequency)
        except UserCodeError as error:
            failed = f"path loss {target}: it failed: {error}. {_USAGE}"
            raise InputError(failed) from error.__cause__
        if loss.shape != (distance.size,):
            raise InputError(f"path loss {target}: it returned the shape {loss.shape}. {_USAGE}")
        for i in np.flatnonzero(~(loss >= 0))[:1]:
            raise InputError(
                f"path loss {target}: it returned {loss[i]:g} at {distance.flat[i]:.0f} m. "
                "Return a loss in dB, from 0 up."
            )
        return loss.reshape(distance.shape)

    return checked
