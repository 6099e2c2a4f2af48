"""Which code runs an assignment. Three modules offer the same steps:

- ``uncompiled``: plain Hungarian in NumPy, for one small instance, and wherever Numba fails.
- ``compiled_plain``: plain Hungarian as kernels, which compile in a few seconds.
- ``compiled``: all methods, which take half a minute.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.loading import one_line
from v2vmatch.solvers.assignment import uncompiled
from v2vmatch.solvers.kernels.codes import AUTO, HUNGARIAN
from v2vmatch.solvers.kernels.notices import NotCachedError, only_from_cache, say_uncompiled
from v2vmatch.solvers.stopping import BRIEF

_SMALL = 300**3  # vehicles² × subframes, which NumPy solves in half a second at worst
_LARGE_ARRAY = 2 * 10**6  # weights, which are not copied just to see whether NumPy would do
_SPARED: ContextVar[Callable[[], bool] | None] = ContextVar("spared", default=None)
_LAST = ContextVar("last", default=False)
_plain: Any = None
_all: Any = None
_settled = False  # whether this process has loaded kernels, or has been spared that once


def chosen(method: int = AUTO) -> Any:
    """The steps for a method. The first call may compile, so make it before starting a clock."""
    if (spared := _SPARED.get()) and spared():
        return uncompiled
    return (_plain if method == HUNGARIAN else _all) or load(method)


def load(method: int = AUTO) -> Any:
    """The same for a solver that was asked for by name, which NumPy does not stand in for."""
    global _plain, _all, _settled
    if _plain is None:
        _plain, _settled = _import(everything=False), True
    if method == HUNGARIAN:
        return _plain
    if _all is None:
        _all = uncompiled if _plain is uncompiled else _import(everything=True)
    return _all


def _import(everything: bool) -> Any:
    try:
        from v2vmatch.solvers.kernels.compiling import WHY_NOT

        if not WHY_NOT:
            from v2vmatch.solvers.assignment import compiled_plain

            if not everything:
                return compiled_plain
            from v2vmatch.solvers.assignment import compiled

            return compiled
        say_uncompiled(WHY_NOT)
    except (ImportError, AttributeError) as error:  # Numba has renamed something that we use
        from v2vmatch.solvers.kernels import compiling

        # Kernels that are imported from now on stay Python functions.
        compiling.WHY_NOT = f"this Numba cannot compile the kernels ({one_line(error)})"
        say_uncompiled(compiling.WHY_NOT)
    return uncompiled


def compiles() -> bool:
    """Whether kernels with vector operations work here. They have no meaning in plain Python."""
    return load(HUNGARIAN) is not uncompiled


def loaded() -> bool:
    return _plain is not None


def any_method(vehicles: int, subframes: int) -> int:
    """For a caller that needs only the optimum: ``AUTO``, unless compiling it would not pay.

    The method's kernels are loaded, and so are those for any smaller instance.
    """
    brief = _all is None and vehicles**2 * subframes <= BRIEF
    if chosen(HUNGARIAN) is uncompiled or (brief and not _load_from_cache()):
        return HUNGARIAN
    load(AUTO)
    return AUTO


def method_for(instance: Instance) -> int:
    """``any_method`` for the largest cluster."""
    return any_method(max(map(len, instance.clusters), default=0), instance.subframes)


def one_off(instance: Instance) -> AbstractContextManager[None]:
    """Solve a small instance in NumPy if the kernels would have to be compiled first.

    That happens once in a process: who solves twice may well solve many. It is decided when a
    step is first needed, since many solvers need none.
    """
    return nullcontext() if _settled else _setting(_SPARED, cache(lambda: _spare(instance)))


def last_instance() -> AbstractContextManager[None]:
    """The process ends after this instance, so for a small one even the cache is too slow."""
    return _setting(_LAST, True)


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def undecided(given: object) -> bool:
    """Whether these weights must become an ``Instance`` and go through ``one_off``."""
    return not _settled and not (isinstance(given, np.ndarray) and given.size > _LARGE_ARRAY)


def _spare(instance: Instance) -> bool:
    global _settled
    work = sum(len(cluster) ** 2 + 1000 for cluster in instance.clusters) * instance.subframes
    if _settled or work > _SMALL or instance.overlapping:
        return False
    _settled = not _LAST.get()
    return _LAST.get() or not _load_from_cache()


@cache  # or another process could fill the cache meanwhile, and a timed call would load it
def _load_from_cache() -> bool:
    try:
        with only_from_cache():
            load()
    except NotCachedError:
        return False
    return True
