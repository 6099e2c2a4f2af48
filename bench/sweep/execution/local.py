"""Where a sweep's work is done, and the place for it on this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

from v2vmatch.bench.sweep.execution.executor import Station
from v2vmatch.formulations.errors import InputError

T = TypeVar("T")
Work = Callable[[Station], T]


class LostError(InputError):
    """Work that took down every machine that tried it."""


class Site(Protocol):
    """This machine, or a cluster."""

    def capacity(self) -> int:
        """How many runs can be under way now."""

    def jobs_on(self, machine: str) -> int:
        """How many runs share the machine with this id."""

    def submit(self, work: Work[T]) -> Future[T]:
        """Do the work at a free station."""

    def close(self) -> None:
        """End all work that is under way."""


class Stations:
    """As many stations as there are threads that want one at the same time."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._all: list[Station] = []
        self._idle: list[Station] = []
        self._lock = threading.Lock()
        self._closed = False

    def use(self, work: Work[T]) -> T:
        with self._lock:
            if self._closed:
                raise RuntimeError("The sweep was stopped.")
            if not self._idle:
                self._all.append(Station(self._threads))
                self._idle.append(self._all[-1])
            station = self._idle.pop()
        try:
            return work(station)
        finally:
            with self._lock:
                self._idle.append(station)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for station in self._all:
            station.close()


class Local:
    """``jobs`` runs at a time. The threads here only watch: the work is in processes."""

    def __init__(self, jobs: int, threads: int) -> None:
        self._jobs = jobs
        self._stations = Stations(threads)
        self._pool = ThreadPoolExecutor(jobs)

    def capacity(self) -> int:
        return self._jobs

    def jobs_on(self, machine: str) -> int:
        return self._jobs

    def submit(self, work: Work[T]) -> Future[T]:
        return self._pool.submit(self._stations.use, work)

    def close(self) -> None:
        self._stations.close()
        self._pool.shutdown(cancel_futures=True)
