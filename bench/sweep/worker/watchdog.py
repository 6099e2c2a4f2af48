"""Ends a worker, with its children and its scratch folder, once standard input closes.

The sweep holds the other end of that pipe, so it closes however the sweep ends, ``kill -9``
included. A thread in the worker could not do this while a solver holds the interpreter lock.
This file runs as a script and imports nothing of ours, so that it starts in milliseconds.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress


def watch(pid: int, scratch: str) -> None:
    sys.stdin.buffer.read()
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)
    for _ in range(50):  # a dying process may still add a file
        shutil.rmtree(scratch, ignore_errors=True)
        if not os.access(scratch, os.F_OK):
            return
        time.sleep(0.02)


if __name__ == "__main__":
    watch(int(sys.argv[1]), sys.argv[2])
