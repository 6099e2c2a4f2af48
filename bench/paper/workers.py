"""Spreads simulations over the cores. Each has its own seed, so no number depends on that."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from v2vmatch.bench.paper.sampling import Sample

Spread = Callable[[Callable[[range], Sample], Iterable[range]], Iterator[Sample]]


@contextmanager
def spreading(processes: int) -> Iterator[Spread]:
    """A ``map`` that uses this many processes."""
    if processes == 1:
        yield map
        return
    # Not forked: the solvers of Figure 5 and the progress bar have started threads.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
