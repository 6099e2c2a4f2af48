"""What runs in a Dask worker: the stations that a sweep keeps there from one task to the next."""

import threading
from dataclasses import dataclass
from typing import TypeVar

from v2vmatch.bench.sweep.execution.local import Stations, Work
from v2vmatch.bench.sweep.machine import this_machine

T = TypeVar("T")
IDLE_SECONDS = 60.0  # a sweep that was killed cannot say that it is over


@dataclass
class _Visit:
    stations: Stations
    busy: int = 0
    expiry: threading.Timer | None = None


_visits: dict[str, _Visit] = {}
_lock = threading.RLock()


def machine() -> str:
    """The id that this worker's records will carry."""
    return this_machine().id


def use(sweep: str, threads: int, work: Work[T]) -> T:
    """Do the work at one of this sweep's stations."""
    with _lock:
        visit = _visits.setdefault(sweep, _Visit(Stations(threads)))
        visit.busy += 1
    try:
        return visit.stations.use(work)
    finally:
        with _lock:
            visit.busy -= 1
            if visit.expiry:
                visit.expiry.cancel()
            visit.expiry = threading.Timer(IDLE_SECONDS, _expire, (sweep,))
            visit.expiry.daemon = True
            visit.expiry.start()


def end(sweep: str) -> None:
    """End a sweep's processes, also in the middle of a run."""
    with _lock:
        if visit := _visits.pop(sweep, None):
            visit.stations.close()


def _expire(sweep: str) -> None:
    with _lock:
        if sweep in _visits and not _visits[sweep].busy:
            end(sweep)
