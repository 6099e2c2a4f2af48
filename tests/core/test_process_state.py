"""What else a process has done must not change an answer."""

import ctypes
import ctypes.util
import os
import platform
import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from scipy import sparse

import v2vmatch as vm
from v2vmatch.cli import app

TINY = np.array([[0, 3e-310], [3e-310, 0]])
TINY_SINGLES = np.array([[0, 1e-40], [1e-40, 0]], np.float32)
TINY_INSTANCE, DIAGONAL = vm.Instance(TINY), vm.Allocation([0, 1], [0, 0])
FORK = """
import multiprocessing, highspy, v2vmatch as vm
def solve(name):
    triangle = vm.Instance([[1, 1, 0]] * 3, clusters=[[0, 1], [1, 2], [2, 0]])
    return vm.solve(triangle, name, exact=True).objective
def use_highs():
    highs = highspy.Highs()
    highs.silent(), highs.setOptionValue("threads", 2), highs.addBinary()
    assert highs.run() == highspy.HighsStatus.kOk
use_highs()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(solve, ["auto", "pulp"]))
solve("auto"), use_highs()
"""


@pytest.fixture
def flush_to_zero():
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        pytest.skip("it sets the bits of x86's MXCSR through glibc")
    libm, state = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    libm.fegetenv(state)
    before, state[7] = state[7], state[7] | 0x8040
    libm.fesetenv(state)
    yield
    state[7] = before
    libm.fesetenv(state)


@pytest.mark.parametrize("weights", [TINY, TINY_SINGLES, TINY_INSTANCE, sparse.csr_array(TINY)])
@pytest.mark.parametrize(
    "call",
    [
        lambda weights: vm.verify(weights, DIAGONAL, vm.Certificate([[0, 0]])),
        lambda weights: vm.verify(weights, DIAGONAL, objective="max-min"),
        lambda weights: vm.solve(weights, exact=True),
        lambda weights: vm.solve(weights, "scipy"),
        lambda weights: vm.solve_batch([weights]),
    ],
)
def test_weights_that_flush_to_zero_would_erase_are_refused(flush_to_zero, weights, call):
    with pytest.raises(vm.InputError, match="flushes tiny numbers to zero"):
        call(weights)


@pytest.mark.parametrize("text", ["0,3e-310\n3e-310,0\n", '{"weights": [[0, 3.5E-310]]}'])
def test_a_file_that_flush_to_zero_would_misread_is_refused(flush_to_zero, tmp_path, text):
    (file := tmp_path / "weights").write_text(text)
    with pytest.raises(vm.InputError, match="flushes tiny numbers to zero"):
        vm.read_instance(file)
    file.write_text(text.replace("-310", "-31"))
    assert vm.read_instance(file).weights.max() >= 3e-31


def test_ordinary_weights_are_proven_under_flush_to_zero(flush_to_zero):
    weights = [[0, -0.0, 3e-200], [3e-200, 0, None]]
    result = vm.solve(weights, exact=True)
    assert (result.objective, result.proof) == (6e-200, "certificate")
    assert not vm.verify(weights, DIAGONAL).optimal


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_worker_forked_after_highs_ran_on_two_threads_solves_overlapping_clusters():
    run = subprocess.run([sys.executable, "-c", FORK], capture_output=True, text=True, timeout=200)
    assert (run.returncode, run.stdout) == (0, "[2.0, 2.0]\n"), run.stderr


def test_the_floors_leave_out_releases_that_break_the_commands(root):
    required = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    floors = dict(re.match(r"([\w-]+)>=([\d.]+)", line).groups() for line in required)
    for package, least in {"highspy": (1, 16, 1), "typer": (0, 18)}.items():
        assert tuple(map(int, floors[package].split("."))) >= least


@pytest.mark.parametrize("command", ["", *(command.name for command in app.registered_commands)])
def test_help_shows_no_python_types(cli, command):
    text = cli(*command.split(), "--help").out
    assert "--help" in text
    assert not re.search(r"<\w+>|<list|\{\w+\}", text)
