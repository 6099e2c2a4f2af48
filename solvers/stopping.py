"""Running compiled work so that Ctrl-C and a time limit can end it."""

import atexit
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Thread
from time import perf_counter
from typing import TypeVar

import numpy as np

from v2vmatch.formulations.arrays import Ints

Item = TypeVar("Item")
Answer = TypeVar("Answer")

BRIEF = 12 * 10**8  # vehicles² × subframes up to which the worst case takes under half a second
_AT_EXIT = 5.0  # seconds that a cancelled call may hold up the end of the process
NEVER = np.zeros(1, dtype=np.int64)
NEVER.flags.writeable = False


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def deadline_after(time_limit: float | None) -> float:
    """The ``perf_counter`` reading at which a limit that starts now runs out."""
    return math.inf if time_limit is None else perf_counter() + time_limit


def time_left(deadline: float) -> float | None:
    """The inverse of ``deadline_after``; never less than a microsecond."""
    return None if deadline == math.inf else max(deadline - perf_counter(), 1e-6)


def share_of(deadline: float, share: float) -> float:
    """The deadline for a share of the time that is left."""
    return min(deadline, (1 - share) * perf_counter() + share * deadline)


def check_deadline(deadline: float) -> None:
    """Raise ``TimeoutError`` once the deadline has passed."""
    if perf_counter() > deadline:
        raise TimeoutError


def call_abandonably(
    work: Callable[[], Answer], deadline: float, cancel: Callable[[], object] | None = None
) -> Answer:
    """Run a library call that may not stop when asked. Past the deadline, ``TimeoutError``.

    Then, or on Ctrl-C, the call is left to end by itself on a background thread.
    """
    future: Future[Answer] = Future()

    def deliver() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    try:
        Thread(target=deliver, daemon=True).start()
        while wait([future], min(0.2, max(deadline - perf_counter(), 0))).not_done:
            check_deadline(deadline)
    finally:
        if cancel and not future.done():
            cancel()
            if wait([future], 0.3).not_done:
                # A library that returns to an interpreter that is shutting down aborts the process.
                atexit.register(wait, [future], _AT_EXIT)
    return future.result()


def map_stoppably(
    work: Callable[[Item, Ints], Answer],
    items: Sequence[Item],
    threads: int,
    deadline: float = math.inf,
    interrupt: Callable[[], object] | None = None,
) -> list[Answer]:
    """``work(item, stop)`` for each item, on other threads, while this one listens for Ctrl-C.

    At the deadline or on Ctrl-C, ``stop[0]`` becomes 1 and ``interrupt`` is called.
    """
    stop = np.zeros(1, dtype=np.int64)
    with ThreadPoolExecutor(min(threads, len(items))) as pool:
        futures = []
        try:
            futures = [pool.submit(work, item, stop) for item in items]
            # Short waits, because on Windows a long one cannot be interrupted.
            while wait(futures, min(0.2, max(deadline - perf_counter(), 0))).not_done:
                if perf_counter() >= deadline:
                    break
        finally:
            stop[0] = 1
            while interrupt and not all(future.done() for future in futures):
                interrupt()  # again and again: a solver that has yet to start would miss it
                wait(futures, 0.05)
    return [future.result() for future in futures]
