"""Which code runs an assignment. Three modules offer the same steps:

- ``uncompiled``: plain Hungarian in NumPy, for one small instance, and wherever Numba fails.
- ``compiled_plain``: plain Hungarian as kernels, which compile in a few seconds.
- ``compiled``: all methods, which take half a minute.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.loading import one_line
from v2vmatch.solvers.assignment import uncompiled
from v2vmatch.solvers.kernels.codes import AUTO, HUNGARIAN
from v2vmatch.solvers.kernels.notices import NotCachedError, only_from_cache, say_uncompiled
from v2vmatch.solvers.stopping import BRIEF

_SMALL = 300**3  # vehicles² × subframes, which NumPy solves in half a second at worst
_IN_NUMPY = ContextVar("in_numpy", default=False)
_plain: Any = None
_all: Any = None
settled = False  # whether this process has loaded all kernels, or has been spared that once


def chosen(method: int = AUTO) -> Any:
    """The steps for a method. The first call may compile, so make it before starting a clock."""
    global _plain, _all, settled
    if _IN_NUMPY.get():
        return uncompiled
    if _plain is None:
        _plain = _load(everything=False)
    if method == HUNGARIAN:
        return _plain
    if _all is None:
        _all, settled = uncompiled if _plain is uncompiled else _load(everything=True), True
    return _all


def _load(everything: bool) -> Any:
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
    global _plain
    _plain = _plain or _load(everything=False)
    return _plain is not uncompiled


def loaded() -> bool:
    return _plain is not None


def any_method(vehicles: int, subframes: int) -> int:
    """For a caller that needs only the optimum: ``AUTO``, unless compiling it would not pay.

    The method's kernels are loaded, and so are those for any smaller instance.
    """
    brief = _all is None and vehicles**2 * subframes <= BRIEF
    method = HUNGARIAN if _IN_NUMPY.get() or (brief and not _load_from_cache()) else AUTO
    chosen(method)
    return method


def method_for(instance: Instance) -> int:
    """``any_method`` for the largest cluster."""
    return any_method(max(map(len, instance.clusters), default=0), instance.subframes)


@contextmanager
def one_off(instance: Instance, last: bool = False) -> Iterator[None]:
    """Solve a small instance in NumPy if the kernels would have to be compiled first.

    That happens once in a process: who solves twice may well solve many. If the instance is known
    to be the ``last``, not even the cache is worth loading.
    """
    global settled
    work = sum(len(cluster) ** 2 + 1000 for cluster in instance.clusters) * instance.subframes
    small = work <= _SMALL and not instance.overlapping
    spare = small and not settled and (last or not _load_from_cache())
    settled |= spare
    token = _IN_NUMPY.set(spare or _IN_NUMPY.get())
    try:
        yield
    finally:
        _IN_NUMPY.reset(token)


@cache  # or another process could fill the cache meanwhile, and a timed call would load it
def _load_from_cache() -> bool:
    try:
        with only_from_cache():
            chosen()
    except NotCachedError:
        return False
    return True
