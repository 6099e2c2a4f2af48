"""Spreads simulations over the cores. Each has its own seed, so no number depends on that."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial

from v2vmatch.bench.paper.sampling import Sample
from v2vmatch.solvers.kernels import notices

Spread = Callable[[Callable[[range], Sample], Iterable[range]], Iterator[Sample]]


@contextmanager
def spreading(processes: int) -> Iterator[Spread]:
    """A ``map`` that uses this many processes."""
    if processes == 1:
        yield map
        return
    # Not forked: the solvers of Figure 5 and the progress bar have started threads.
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, spawn, _serve_parent, (notices.said,))
    try:
        yield partial(_map, pool)
    finally:
        pool.shutdown(cancel_futures=True)


def _map(
    pool: ProcessPoolExecutor, work: Callable[[range], Sample], batches: Iterable[range]
) -> Iterator[Sample]:
    if sys.platform == "win32":
        return pool.map(work, batches)
    # Workers start here and inherit the mask, so Ctrl-C cannot hit them while they import.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return pool.map(work, batches)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent(said: set[str]) -> None:
    """Leave Ctrl-C to the parent, repeat none of its notices, and do not outlive it."""
    notices.said |= said
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
