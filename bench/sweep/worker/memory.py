"""Resident memory that a run adds: sampled from outside, and read exactly inside on Linux."""

import ctypes
import gc
import re
from contextlib import suppress
from pathlib import Path

import psutil


class Gauge:
    """Samples a process and its children against what the process held at the start."""

    def __init__(self, process: psutil.Process) -> None:
        self._process = process
        self._children: list[psutil.Process] = []
        self._reads = 0
        self.restart()

    def restart(self) -> None:
        self._start = _resident(self._process)
        self.peak = 0

    def read(self) -> int:
        """Take a sample, and return the peak so far."""
        self._reads += 1
        if self._reads % 5 == 0:  # finding children scans every process of the machine
            with suppress(psutil.Error):
                self._children = self._process.children(recursive=True)
        now = sum(map(_resident, (self._process, *self._children)))
        self.peak = max(self.peak, now - self._start)
        return self.peak


def release() -> None:
    """Give freed memory back to the system, or the next run would reuse it unseen."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # glibc only
        ctypes.CDLL(None).malloc_trim(0)


def reset_high_water() -> int | None:
    """Lower this process's high-water mark to what it holds now, and return that."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return None
    return high_water()


def high_water() -> int:
    """The kernel's high-water mark of this process, which misses no short peak."""
    found = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    return 1024 * int(found[1]) if found else 0


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0
