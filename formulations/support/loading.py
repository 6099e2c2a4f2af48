"""The boundary to users' code: finding a solver, scheduler or path loss, and calling it."""

import importlib
import pkgutil
import sys
import sysconfig
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from v2vmatch.formulations.errors import InputError

Answer = TypeVar("Answer")
_INSTALLED = {"site-packages", "dist-packages"}


class UserCodeError(Exception):
    """A user's code raised or exited. The text is a clause, with the file and line."""


@dataclass(frozen=True)
class UserFunction:
    """A user's function, with its name for reports and its ``module:function``."""

    name: str
    target: str
    function: Callable[..., Any]

    def call(self, read: Callable[[Any], Answer], /, *arguments: Any, **keywords: Any) -> Answer:
        """Its answer as ``read`` takes it, or ``UserCodeError``. What it prints is left alone."""
        return _guarded(lambda: read(self.function(*arguments, **keywords)))

    @property
    def importable(self) -> bool:
        """Whether another process would find this very function under ``target``."""
        try:
            found = _guarded(lambda: _resolve(self.target))
        except UserCodeError:
            return False
        return found is self.function and not self.target.startswith("__main__:")


def find_function(given: str | Callable[..., Any], role: str) -> UserFunction:
    """A function itself, or the one that is now at ``module:function``.

    ``role`` names it in errors. Never keep the result beyond one public call: the user may
    define the function anew.
    """
    if callable(given):
        named = given if hasattr(given, "__name__") else getattr(given, "func", type(given))
        name = getattr(named, "__name__", "own")
        where = f"{getattr(named, '__module__', '')}:{getattr(named, '__qualname__', name)}"
        return UserFunction(name, where, given)
    try:
        return UserFunction(given, given, _guarded(lambda: _resolve(given)))
    except UserCodeError as error:
        raise InputError(
            f"The {role} {given} cannot be loaded: {error}. Give module:function, "
            "with a module that is installed or in the working folder."
        ) from error.__cause__


def one_line(error: BaseException) -> str:
    """An exception from a user's code, to be quoted inside a sentence."""
    return " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".:")[:300]


def _resolve(target: str) -> Callable[..., Any]:
    # An installed command does not search the working folder, as `python -m` would.
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    if target.partition(":")[0] not in sys.modules:
        importlib.invalidate_caches()
    function: Callable[..., Any] = pkgutil.resolve_name(target)
    if not callable(function):
        raise TypeError("it is not a function")
    return function


def _guarded(work: Callable[[], Answer]) -> Answer:
    streams = sys.stdout, sys.stderr
    try:
        return work()
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        exited = isinstance(error, SystemExit)
        what = f"it called sys.exit({', '.join(map(repr, error.args))})" if exited else None
        raise UserCodeError(f"{what or one_line(error)}{_place(error)}") from error
    finally:  # code that silences itself by replacing them would swallow our answer too
        sys.stdout, sys.stderr = streams


def _place(error: BaseException) -> str:
    """The innermost line of the user's own files, or else of the package that they named."""
    frames = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if str(frame.f_globals.get("__name__")).partition(".")[0]
        not in ("v2vmatch", "importlib", "pkgutil", "_frozen_importlib")
    ]
    library = sysconfig.get_path("stdlib"), "<frozen"
    own = [
        f for f in frames if not (_INSTALLED & set(Path(f[0]).parts) or f[0].startswith(library))
    ]
    found = own[-1:] or [frame for frame in frames if not frame[0].startswith("<frozen")][:1]
    return "".join(f" ({Path(file).name}, line {line})" for file, line in found)
