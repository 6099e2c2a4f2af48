"""Loading a user's function from ``module:function``."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from v2vmatch.formulations.errors import InputError


def load_function(target: str, role: str) -> Callable[..., Any]:
    """Import ``target``, looking in the working folder last. ``role`` names it in errors."""
    # An installed command does not search the working folder, as `python -m` would.
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    importlib.invalidate_caches()
    try:
        function: Callable[..., Any] = pkgutil.resolve_name(target)
        if not callable(function):
            raise TypeError("it is not a function")
    except Exception as error:
        raise InputError(
            f"The {role} {target} cannot be loaded: {one_line(error)}. Give module:function, "
            "with a module that is installed or in the working folder."
        ) from error
    return function


def one_line(error: BaseException) -> str:
    """An exception from a user's code, to be quoted inside a sentence."""
    return " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".")[:300]
