"""Third-party solvers that misbehave from N = 8 up, and so get through the warm-up."""

import ctypes
import os
import platform
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import v2vmatch as vm

_calls = []


def sound(instance):
    return _best(instance.weights)


def _best(weights):
    """By subsets of subframes, which spares each worker the second that loading Numba takes."""
    partial = {0: (0.0, ())}
    for row in weights.max(axis=2).tolist():
        grown = {}
        for used, (value, subframes) in partial.items():
            for a, gain in enumerate(row):
                if not used >> a & 1:
                    option = (value + gain, (*subframes, a))
                    grown[used | 1 << a] = max(option, grown.get(used | 1 << a, option))
        partial = grown
    _, subframe = max(partial.values())
    return subframe, weights[np.arange(len(subframe)), subframe].argmax(axis=1)


def _large(instance):
    return len(instance.clusters[0]) >= 8


def hang(instance):
    if _large(instance):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        tempfile.mkstemp()
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        if trace := os.environ.get("ODD_TRACE"):
            with Path(trace).open("a") as file:
                file.write(f"{child.pid}\n")
        sum(range(10**15))  # holds the interpreter lock, as a C library may
    return sound(instance)


def segfault(instance):
    if instance.vehicles == 8:
        ctypes.string_at(0)
    return sound(instance)


def raises(instance):
    if _large(instance):
        raise OSError(f"no licence in {Path(__file__).resolve()} for {platform.node()}")
    return sound(instance)


def glutton(instance):
    hoard = []
    while _large(instance) and len(hoard) < 100:
        hoard.append(np.ones(2**20))  # 8 MiB
        time.sleep(0.005)
    return sound(instance)


def forty_mib(instance):
    np.ones(5 * 2**20)
    return sound(instance)


def worst(instance):
    return _best(-instance.weights)


def fickle(instance):
    _calls.append(instance.vehicles)
    return worst(instance) if _calls.count(8) == 3 else sound(instance)


def chatty(instance):
    print("solving")
    os.write(1, b"still solving\n")
    sys.stdin.read()
    assert os.environ["OMP_NUM_THREADS"] == os.environ["NUMBA_NUM_THREADS"] == "1"
    return sound(instance)


def slow_start(instance):
    if not _calls:
        _calls.append(time.sleep(1))
    return sound(instance)


def late_compiler(instance):
    """It compiles for longer than the time limit, on meeting its first large instance."""
    if _large(instance) and not _calls:
        import numba
        from numba.extending import overload

        overload(_large)(lambda instance: time.sleep(1.2) or (lambda instance: True))
        _calls.append(numba.njit(lambda: _large(1))())
    return sound(instance)


def gated(instance):
    """It logs each size that it meets, and waits at N = 10 while the gate is shut."""
    trace = Path(os.environ["ODD_TRACE"])
    if instance.vehicles not in _calls:
        _calls.append(instance.vehicles)
        with trace.open("a") as file:
            file.write(f"{instance.vehicles} {os.getpid()} {os.getppid()}\n")
    while instance.vehicles == 10 and not trace.with_suffix(".open").exists():
        time.sleep(0.02)
    return sound(instance)


def _returned(instance):
    """Whether it meets N = 8 again after N = 9."""
    _calls.append(instance.vehicles)
    return instance.vehicles == 8 and 9 in _calls


def wrong_on_return(instance):
    return worst(instance) if _returned(instance) else sound(instance)


def dies_on_return(instance):
    return os._exit(3) if _returned(instance) else sound(instance)


def traced(instance):
    """It logs each change of size."""
    if _calls[-1:] != [instance.vehicles]:
        _calls.append(instance.vehicles)
        with Path(os.environ["ODD_TRACE"]).open("a") as file:
            print(instance.vehicles, file=file)
    return sound(instance)


def gives_up(instance):
    return vm.Result(vm.Status.TIMEOUT)


def full_disk(job):
    raise OSError(28, "No space left on device")


def allow_branching(allowed):
    """For the judging worker. Without branching a gap remains, as after a time-out."""
    from functools import partial

    from v2vmatch.bench.sweep.worker import judging
    from v2vmatch.solvers.judging import pipeline

    reference = getattr(pipeline.reference, "func", pipeline.reference)
    pipeline.reference = reference if allowed else partial(reference, quick=True)
    judging._reference.cache_clear()


def hands_on(instance):
    return vm.solve(instance, "highs")
