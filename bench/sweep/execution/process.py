"""A worker process seen from outside: started on demand, watched, and killed at its limits."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import IO, Any, TypeVar

import psutil

from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.bench.sweep.worker import watchdog
from v2vmatch.bench.sweep.worker.memory import Gauge

T = TypeVar("T")
PATIENCE = 600.0  # seconds for what is not timed: imports, compilation, generation, proofs
_POLL = 0.02
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")
# What tunes the memory allocator. Dask sets one of these, and it doubles the fast solvers' times.
_NOT_INHERITED = ("MALLOC_", "Malloc", "GLIBC_TUNABLES", "PYTHONMALLOC", "PYTHONTRACEMALLOC")
_SERVE = "from v2vmatch.bench.sweep.worker.serving import serve; serve()"


class Failure(Exception):
    """A call that gave no value."""

    def __init__(self, outcome: Outcome, message: str) -> None:
        super().__init__(message)
        self.outcome = outcome


class Worker:
    """One process, with a scratch folder that goes when it goes.

    Attributes
    ----------
    modules
        A hash of each of the user's modules that a run has imported here.
    peak
        The most memory that the last call was seen to add, children included.
    """

    def __init__(self, threads: int) -> None:
        self.modules: dict[str, str] = {}
        self._prepared: dict[Hashable, tuple[object, Any]] = {}
        self.peak = 0
        self.closed = False
        self._closing = threading.Lock()
        scratch = tempfile.mkdtemp(prefix="v2vmatch-")
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        # Sessions of their own keep Ctrl-C from them, and let one signal reach all children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_environment(threads, scratch),
            start_new_session=True,
        )
        self._watchdog = subprocess.Popen(
            [sys.executable, "-I", "-S", watchdog.__file__, str(self._process.pid), scratch],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        self._handle = psutil.Process(self._process.pid)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        seconds: float = PATIENCE,
        memory: int | None = None,
    ) -> T:
        """Run a function there, or raise Failure. Only a refusal leaves the process alive."""
        gauge = Gauge(self._handle)
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # a dead process is noticed below
            pickle.dump((function, arguments), self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
        kind, value = self._watch(gauge, seconds, memory)
        self.peak = gauge.peak
        if kind == "value":
            return value  # type: ignore[no-any-return]
        if kind != "refused":
            self.close()
        raise Failure(Outcome(kind), value)

    def prepare(self, slot: Hashable, function: Callable[..., T], *given: Any, **limits: Any) -> T:
        """Like ``call``, unless the last call for this slot had the same arguments."""
        if slot not in self._prepared or self._prepared[slot][0] != given:
            self._prepared.pop(slot, None)  # a refusal may undo the last call
            self._prepared[slot] = given, self.call(function, *given, **limits)
        return self._prepared[slot][1]  # type: ignore[no-any-return]

    def alive(self) -> bool:
        return not self.closed and self._process.poll() is None

    def close(self) -> None:
        """End the process and its children: SIGTERM, then SIGKILL. Safe from any thread."""
        with self._closing:
            if self.closed:
                return
            self.closed = True
            children: list[psutil.Process] = []
            with suppress(psutil.Error):
                children = self._handle.children(recursive=True)
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.3)
            for child in children:
                with suppress(psutil.Error):
                    child.kill()
            self._watchdog.communicate()
            self._process.kill()
            self._process.wait()
            for stream in (self._process.stdin, self._errors):
                with suppress(OSError):
                    assert stream is not None
                    stream.close()

    def _watch(self, gauge: Gauge, seconds: float, memory: int | None) -> tuple[str, Any]:
        deadline, cap = monotonic() + seconds, memory
        latest = deadline + PATIENCE  # a solver that compiles for ever is a hang too
        while True:
            try:
                kind, value = self._replies.get(timeout=_POLL)
            except queue.Empty:
                kind, value = ("waiting" if self.alive() else "ended"), None
            if kind == "ended":
                return "crash", self._cause_of_death()
            if kind == "modules":
                self.modules |= value
            elif kind == "compiling":
                deadline, cap = latest, None
            elif kind == "loaded":  # the run is cold and will be made again, so both limits restart
                deadline, cap = monotonic() + seconds, memory
                gauge.restart()
            elif kind != "waiting":
                return kind, value
            if cap is not None and gauge.read() > cap:
                return "memory", "It was killed on passing the memory cap."
            if monotonic() > min(deadline, latest):
                return "timeout", f"It was killed after {seconds:g} s without an answer."

    def _listen(self, stream: IO[bytes]) -> None:
        with stream, suppress(Exception):  # the end of the pipe, or a reply that was cut short
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("ended", None))

    def _cause_of_death(self) -> str:
        try:
            code = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return "Its answer could not be read."
        cause = f"Its process ended with exit code {code}."
        with suppress(ValueError):
            cause = f"Its process was ended by {signal.Signals(-code).name}."
        with suppress(OSError, ValueError, IndexError):
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 300))
            last = self._errors.read().decode(errors="replace").strip().splitlines()[-1]
            cause += f" Its last output: {last}"
        return cause


def _environment(threads: int, scratch: str) -> dict[str, str]:
    return {
        **{name: text for name, text in os.environ.items() if not name.startswith(_NOT_INHERITED)},
        **{f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES},
        **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch),
        "PYTHONHASHSEED": "0",  # Dask sets its own
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
    }
