"""Sweeps on a real Dask scheduler and real workers, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psutil
import pytest

from v2vmatch.bench.sweep.execution import dask_executor, dask_pool
from v2vmatch.bench.sweep.store import read_records
from v2vmatch.formulations.errors import InputError

pytest.importorskip("distributed", reason='Dask is an extra: pip install ".[dask]"')
LOOPBACK = "127.0.0.1"


@pytest.fixture
def dask(tmp_path, trace):
    """Start ``dask scheduler`` or ``dask worker``, until the test ends."""
    with ExitStack() as stack:

        def start(*arguments):
            quiet = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *quiet],
                stderr=subprocess.DEVNULL,
                env=os.environ | {"TMPDIR": str(tmp_path)},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def test_a_sweep_outlives_a_worker_and_tells_a_tasks_error_from_a_lost_scheduler(
    dask, sweep, folder, trace, tmp_path, eventually, ended
):
    import odd_solvers

    contact = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", contact)
    worker = ("worker", "--scheduler-file", contact, "--nthreads", 1, "--no-nanny")
    workers = {dask(*worker).pid for _ in range(2)}
    eventually(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    with (
        ThreadPoolExecutor() as pool,
        closing(dask_executor.DaskExecutor(address, 1, print)) as executor,
    ):
        eventually(lambda: executor.capacity() == 2)
        for pid in (scheduler.pid, *workers):
            assert {c.laddr.ip for c in psutil.Process(pid).net_connections()} == {LOOPBACK}
        with pytest.raises(InputError, match=r"task failed: OSError.*No space left"):
            executor.submit(odd_solvers.full_disk).result()
        running = pool.submit(
            sweep, "odd_solvers:gated", on=executor, sizes=(8, 10, 11), time_limit=600
        )
        eventually(lambda: "\n10 " in trace.read_text() or running.done())
        _, solver, victim = map(int, trace.read_text().splitlines()[-1].split())
        assert victim in workers
        os.kill(victim, signal.SIGKILL)
        eventually(lambda: ended(solver))
        trace.with_suffix(".open").touch()
        running.result()
        found = [(r.size, r.standing, r.jobs) for r in read_records(folder)]
        assert found == [(8, "exact", 2), (10, "exact", 2), (11, "exact", 2)]

        with closing(dask_executor.DaskExecutor(address, 1, print)) as orphan:
            executor.close()
            assert all(ended(int(line.split()[1])) for line in trace.read_text().splitlines())
            scheduler.kill()
            eventually(lambda: orphan._client.status != "running")
            with pytest.raises(InputError, match="the scheduler is gone"):
                sweep("hungarian", on=orphan)


def test_an_address_where_no_scheduler_listens_is_bad_input(monkeypatch):
    monkeypatch.setattr(dask_executor, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind((LOOPBACK, 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            dask_executor.DaskExecutor(f"tcp://{LOOPBACK}:{reserved.getsockname()[1]}", 1, print)
    with pytest.raises(InputError, match="--scheduler: found ''"):
        dask_executor.DaskExecutor("", 1, print)


def test_a_dask_worker_ends_the_processes_of_a_sweep_that_fell_silent(
    monkeypatch, eventually, ended
):
    monkeypatch.setattr(dask_pool, "IDLE_SECONDS", 0.05)
    pid = dask_pool.use("silent", 1, lambda job: job._worker("judge").call(os.getpid))
    assert pid != os.getpid()
    assert eventually(lambda: ended(pid))
