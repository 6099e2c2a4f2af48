"""Loading a user's path-loss formula, and checking what it returns."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError

_USAGE = "It gets an array of metres and the GHz, and returns a loss in dB for each distance."


def load_formula(target: str) -> Callable[[Floats, float], Floats]:
    """The function at ``module:function``."""
    try:
        function = _find(target)
    except Exception as error:
        raise InputError(
            f"path loss {target}: cannot load it ({_cause(error)}). "
            "Give module:function, with a module that is installed or in the working folder."
        ) from error

    def checked(distance: Floats, frequency: float) -> Floats:
        try:
            with np.errstate(all="ignore"):
                loss = np.asarray(function(distance.ravel(), frequency), dtype=np.float64)
        except Exception as error:
            raise InputError(
                f"path loss {target}: it failed ({_cause(error)}). {_USAGE}"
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


def _find(target: str) -> Any:
    # An installed command does not search the working folder, as `python -m` would.
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    importlib.invalidate_caches()
    return pkgutil.resolve_name(target)


def _cause(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:200]
