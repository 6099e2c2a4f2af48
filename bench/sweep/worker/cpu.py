"""The CPU time of this process, with its threads and its child processes."""

import os
import sys
import time
from contextlib import suppress

import psutil

if sys.platform != "win32":
    import resource


def children_time() -> float:
    """Seconds used so far by the children that have ended, and by those that still run."""
    if sys.platform == "win32":
        return _running()
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return ended.ru_utime + ended.ru_stime + (_running() if _has_children() else 0.0)


def _has_children() -> bool:
    """Listing them scans every process of the machine, which takes longer than a small solve."""
    try:
        if sys.platform == "linux":
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _running() -> float:
    seconds = 0.0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error, OSError):
            used = child.cpu_times()
            own = used.user + used.system
            if sys.platform == "linux":  # as clock_getcpuclockid does; psutil counts in 10 ms
                own = time.clock_gettime(~child.pid << 3 | 2)
            seconds += own + used.children_user + used.children_system
    return seconds
