"""Which code runs an assignment: the kernels, or for one small instance NumPy."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import uncompiled
from v2vmatch.solvers.kernels.codes import NotCachedError

_SMALL = 300**3  # vehicles² × subframes, which NumPy solves in half a second at worst
_IN_NUMPY = ContextVar("in_numpy", default=False)
_kernels: Any = None
settled = False  # whether this process has loaded the kernels, or has been spared that once


def chosen() -> Any:
    """The module ``compiled`` or ``uncompiled``. Call it before starting a clock."""
    global _kernels, settled
    if _IN_NUMPY.get():
        return uncompiled
    if _kernels is None:
        _kernels = importlib.import_module("v2vmatch.solvers.assignment.compiled")
        settled = True
    return _kernels


def loaded() -> bool:
    return _kernels is not None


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


def _load_from_cache() -> bool:
    from v2vmatch.solvers.kernels.compiling import only_from_cache

    try:
        with only_from_cache():
            chosen()
    except NotCachedError:
        return False
    return True
