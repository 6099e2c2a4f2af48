"""Running HiGHS, whatever the caller's own use of it has left behind."""

from collections.abc import Callable

import highspy

from v2vmatch.solvers.stopping import call_abandonably


def run_highs(
    run: Callable[[], object], deadline: float, cancel: Callable[[], object] | None = None
) -> None:
    """Call ``run`` on a new thread. Past the deadline, ``TimeoutError``.

    HiGHS keeps a pool of workers for each calling thread, and refuses a run that wants another
    number. The caller's pool cannot be reset: after a fork its workers do not exist.
    """

    def in_own_pool() -> None:
        try:
            run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    call_abandonably(in_own_pool, deadline, cancel)


def run_here(highs: highspy.Highs) -> bool:
    """A brief run with ``threads`` set to 1, without the cost of a new thread. False if refused.

    If it is not refused, this thread's pool has no workers, and can be reset even after a fork.
    """
    if highs.run() == highspy.HighsStatus.kError:
        return False
    highspy.Highs.resetGlobalScheduler(True)
    return True
