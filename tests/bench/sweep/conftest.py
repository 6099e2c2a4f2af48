import os
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from v2vmatch.bench.sweep import store
from v2vmatch.bench.sweep.execution import runner
from v2vmatch.bench.sweep.execution.executor import LocalExecutor
from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions


@pytest.fixture(scope="module", autouse=True)
def _odd_solvers_can_be_imported():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parent)
        patch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
        yield


@pytest.fixture(scope="module")
def executor():
    """Shared by a module's tests, because workers take a second to start."""
    with closing(LocalExecutor(jobs=1, threads=1)) as local:
        yield local


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def sweep(executor, folder):
    """Run one block into the test's folder."""

    def run(*solvers, on=executor, time_limit=60, memory_limit=4096, objective="sum", **block):
        partial = block.pop("partial", False)
        plan = Plan(
            (Block(solvers, **{"sizes": (8,)} | block),),
            RunOptions(time_limit, memory_limit, 1, objective, partial),
        )
        tasks = runner.describe_all(plan, on)
        with store.opened(folder) as results:
            return runner.sweep(tasks, on, results, lambda *_: None)

    return run


@pytest.fixture(scope="session")
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 180  # a first run compiles the kernels
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return wait


@pytest.fixture(scope="session")
def ended():
    def check(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return check


@pytest.fixture
def trace(tmp_path, monkeypatch):
    """The file in which the odd solvers log what they do."""
    path = tmp_path / "trace"
    path.touch()
    monkeypatch.setenv("ODD_TRACE", str(path))
    return path
