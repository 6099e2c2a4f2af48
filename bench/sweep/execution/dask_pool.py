"""What runs in a Dask worker: the job pool that a sweep keeps there from task to task."""

import threading
from typing import TypeVar

from v2vmatch.bench.sweep.execution.executor import JobPool, Work

T = TypeVar("T")
IDLE_SECONDS = 60.0  # a sweep that was killed cannot say that it is over


class _KeptPool(JobPool):
    busy: int = 0
    expiry: threading.Timer | None = None


_pools: dict[str, _KeptPool] = {}
_lock = threading.RLock()


def use(sweep: str, threads: int, work: Work[T]) -> T:
    """Give the work to one of this sweep's jobs."""
    with _lock:
        pool = _pools.setdefault(sweep, _KeptPool(threads))
        pool.busy += 1
    try:
        return pool.use(work)
    finally:
        with _lock:
            pool.busy -= 1
            if pool.expiry:
                pool.expiry.cancel()
            pool.expiry = threading.Timer(IDLE_SECONDS, _expire, (sweep,))
            pool.expiry.daemon = True
            pool.expiry.start()


def end(sweep: str) -> None:
    """End a sweep's processes, also in the middle of a run."""
    with _lock:
        if pool := _pools.pop(sweep, None):
            pool.close()


def _expire(sweep: str) -> None:
    with _lock:
        if sweep in _pools and not _pools[sweep].busy:
            end(sweep)
