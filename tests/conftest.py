import json
import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from v2vmatch.cli import main
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.baselines import random_allocation
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.running import dispatch, registry

ROOT = Path(__file__).resolve().parent.parent
TIMEOUT = 300  # seconds for each test; the first may have to compile the kernels


def pytest_configure(config):
    """``--benchmark-only`` loads this file too, and must work with pytest-benchmark alone."""
    if config.getoption("benchmark_only", False):
        return
    if not config.pluginmanager.hasplugin("timeout"):
        raise pytest.UsageError('The tests need their extra: pip install ".[test]"')
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")
    code.chosen()  # or, with an empty cache, whichever test came first would solve in NumPy


def pytest_ignore_collect(config):
    return config.getoption("benchmark_only", False) or None


def pytest_itemcollected(item):
    if item.config.getoption("timeout", None) is None:
        item.add_marker(pytest.mark.timeout(TIMEOUT))


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(int(stop.value.code or 0), *capsys.readouterr())

    return run


@pytest.fixture
def spoil(monkeypatch):
    """Make a built-in solver return a feasible but poor allocation, with prices, as optimal."""
    load = registry.load

    def poor(instance, options):
        for seed in range(100):
            allocation = random_allocation.run(instance, Options(seed=seed)).allocation
            if allocation is not None:
                prices = Certificate(np.zeros((len(instance.clusters), instance.subframes)))
                timings = Timings(solve=1e-6)
                return Result(Status.OPTIMAL, allocation, prices, timings, proof=Proof.ROUNDING)
        return Result(Status.INFEASIBLE, proof=Proof.SEARCH)

    def patch(name):
        if name == "auto":  # it has a short way in, past the registry
            monkeypatch.setattr(dispatch, "solve_directly", lambda *_: None)
        monkeypatch.setattr(registry, "load", lambda s: poor if s.name == name else load(s))

    return patch


@pytest.fixture
def ctrl_c():
    """Let SIGINT interrupt this process and its children. A script's background job ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_file():
    """A file of the third-party test data beside the checkout, or a skip."""

    def find(name):
        path = ROOT.parent / "shared" / "data" / name
        if not path.exists():
            pytest.skip(f"{name} is third-party data, and is not in ../shared/data")
        return path

    return find
