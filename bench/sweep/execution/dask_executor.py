"""Running tasks on a Dask scheduler. Its workers supervise processes just as this machine does."""

import logging
import pkgutil
import threading
import uuid
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from v2vmatch.bench.sweep.execution import dask_pool
from v2vmatch.bench.sweep.execution.executor import LostError, Work
from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import one_line

T = TypeVar("T")
_CONNECT_SECONDS = 10
_INSTALL = "Install the same v2vmatch for the scheduler and for every worker."


class DaskExecutor:
    """One run at a time for each thread of each worker. Workers may come and go."""

    def __init__(self, address: str, threads: int, note: Callable[[str], None]) -> None:
        self._address, self._threads, self._note = address, threads, note
        self._client = _connect(address)
        self._sweep = uuid.uuid4().hex
        self._machines: dict[str, str] = {}
        self._jobs = Counter[str]()
        self._deserted = False

    def capacity(self) -> int:
        if self._client.status != "running":
            raise self._gone()
        try:
            slots: dict[str, int] = self._client.nthreads()
            if new := [worker for worker in slots if worker not in self._machines]:
                self._meet(new)
        except (OSError, RuntimeError, AttributeError):  # the last, once the client has closed
            raise self._gone() from None
        now = Counter[str]()
        for worker, count in slots.items():
            now[self._machines.get(worker, "")] += count
        self._jobs |= now  # the most so far, so that a lost worker does not split the timings
        if not slots and not self._deserted:
            self._note(f"Dask has no worker. Waiting for: dask worker {self._address}")
        self._deserted = not slots
        return max(1, sum(slots.values()))

    def jobs_on(self, machine: str) -> int:
        if machine not in self._jobs:
            self.capacity()
        return max(1, self._jobs[machine])

    def submit(self, work: Work[T]) -> Future[T]:
        self.capacity()
        remote = self._client.submit(dask_pool.use, self._sweep, self._threads, work, pure=False)
        future = Future[T]()
        threading.Thread(target=self._relay, args=(remote, future), daemon=True).start()
        return future

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError, RuntimeError, AttributeError):
                self._client.run(dask_pool.end, self._sweep, on_error="ignore")
        self._client.close()

    def _meet(self, workers: list[str]) -> None:
        # Asked through the standard library, since a worker dies of a function it cannot import.
        ask = partial(self._client.run, workers=workers)
        names = ask(pkgutil.resolve_name, "v2vmatch:__name__", on_error="return")
        for worker, answer in names.items():
            if isinstance(answer, ImportError):
                raise InputError(f"The Dask worker {worker} lacks v2vmatch. {_INSTALL}")
        self._machines |= {w: m.id for w, m in ask(this_machine, on_error="ignore").items()}

    def _relay(self, remote: Any, future: Future[T]) -> None:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            future.set_result(remote.result())
        except KilledWorker:
            future.set_exception(LostError("Every Dask worker that tried it was lost."))
        except InputError as error:
            future.set_exception(error)
        except BaseException as error:
            # ``result`` also raises the task's own errors, and then the task's status says so.
            gone = isinstance(error, FutureCancelledError | OSError) and remote.status != "error"
            advice = "Run the command again to resume." if isinstance(error, OSError) else _INSTALL
            failed = InputError(f"A Dask task failed: {one_line(error)}. {advice}")
            future.set_exception(self._gone() if gone else failed)

    def _gone(self) -> InputError:
        return InputError(
            f"{self._address}: the scheduler is gone. Start it, and the same command resumes."
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: pip install ".[dask]" in the v2vmatch checkout.'
        ) from None
    advice = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.rpartition(":")[2].isdecimal():
        raise InputError(f"--scheduler: found {address!r}. {advice}")
    # It logs a traceback for a lost scheduler, which is reported here in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(f"{address}: no Dask scheduler answers. {advice}") from None
