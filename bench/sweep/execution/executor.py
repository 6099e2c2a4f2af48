"""What a sweep gives its work to, and the executor for this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

from v2vmatch.bench.sweep.execution.job import Job
from v2vmatch.formulations.errors import InputError

T = TypeVar("T")
Work = Callable[[Job], T]


class LostError(InputError):
    """Work that took down every machine that tried it."""


class Executor(Protocol):
    """This machine, or Dask."""

    def capacity(self) -> int:
        """How many runs can be under way now."""

    def jobs_on(self, machine: str) -> int:
        """How many runs share the machine with this id."""

    def submit(self, work: Work[T]) -> Future[T]:
        """Give the work to a free job."""

    def close(self) -> None:
        """End all work that is under way."""


class JobPool:
    """As many jobs as there are threads that want one at the same time."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._all: list[Job] = []
        self._idle: list[Job] = []
        self._lock = threading.Lock()
        self._closed = False

    def use(self, work: Work[T]) -> T:
        with self._lock:
            if self._closed:
                raise RuntimeError("The sweep was stopped.")
            if not self._idle:
                self._all.append(Job(self._threads))
                self._idle.append(self._all[-1])
            job = self._idle.pop()
        try:
            return work(job)
        finally:
            with self._lock:
                self._idle.append(job)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for job in self._all:
            job.close()


class LocalExecutor:
    """``jobs`` runs at a time. The threads here only watch: the work is in processes."""

    def __init__(self, jobs: int, threads: int) -> None:
        self._jobs = jobs
        self._job_pool = JobPool(threads)
        self._pool = ThreadPoolExecutor(jobs)

    def capacity(self) -> int:
        return self._jobs

    def jobs_on(self, machine: str) -> int:
        return self._jobs

    def submit(self, work: Work[T]) -> Future[T]:
        return self._pool.submit(self._job_pool.use, work)

    def close(self) -> None:
        self._job_pool.close()
        self._pool.shutdown(cancel_futures=True)
