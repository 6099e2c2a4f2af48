"""Each solve here would take many seconds. How soon it stops is shown by a benchmark."""

import _thread
import threading

import numpy as np
import pytest

import v2vmatch as vm


@pytest.fixture(scope="module")
def hard():
    vm.solve(np.ones((2, 2)), "hungarian")
    return vm.generate("machol-wien", 4000, 1)


@pytest.mark.parametrize("name", ["hungarian", "auction", "auto"])
def test_a_time_limit_ends_a_long_solve_without_a_claim(hard, name):
    result = vm.solve(hard, name, time_limit=0.01)
    assert (result.status, result.allocation, result.objective) == ("timeout", None, None)


@pytest.mark.parametrize("name", ["hungarian", "cpsat-default"])
def test_ctrl_c_ends_a_long_solve_and_its_threads(hard, name, ctrl_c):
    instance = hard if name == "hungarian" else vm.generate("independent", 70, 5)
    vm.solve(np.ones((2, 2)), name)
    before, timer = set(threading.enumerate()), threading.Timer(1.0, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            vm.solve(instance, name)
    finally:
        timer.cancel()
        timer.join()
    assert set(threading.enumerate()) <= before
