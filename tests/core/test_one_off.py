"""A small one-off solve does not wait for the compiler."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.measure import stress
from v2vmatch.solvers.assignment import code


def with_an_empty_cache(folder, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    run = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True
    )
    assert "compiling" not in run.stderr
    return run.stdout


def test_the_command_proves_the_papers_size_without_numba(cli, tmp_path):
    np.save(tmp_path / "w.npy", vm.generate("independent", whole=False).weights)
    text = with_an_empty_cache(tmp_path, "-m", "v2vmatch", "solve", tmp_path / "w.npy", "--json")
    assert (json.loads(text)["proof"], json.loads(text)["code"]) == ("certificate", "numpy")
    (tmp_path / "s.json").write_text(text)
    assert cli("verify", tmp_path / "w.npy", tmp_path / "s.json", "--json").json["optimal"]


def test_pythons_first_solve_does_not_compile_either(tmp_path):
    script = "import v2vmatch as vm; r = vm.solve([[10, 9], [9, 1]]); print(r.objective, r.code)"
    assert with_an_empty_cache(tmp_path, "-c", script) == "18.0 numpy\n"


def test_a_solver_that_needs_no_kernel_loads_none_and_its_proof_compiles_none(tmp_path):
    script = (
        "import sys, v2vmatch as vm; w = [[10, 9], [9, 1]]; vm.solve(w, 'greedy');"
        "print(vm.solve(w, 'scipy').objective, 'numba' in sys.modules);"
        "print(vm.solve(w, 'scipy', exact=True).proof)"
    )
    assert with_an_empty_cache(tmp_path, "-c", script) == "18.0 False\ncertificate\n"


def test_a_kernel_that_is_asked_for_by_name_does_the_work_in_a_command_too(tmp_path):
    np.save(tmp_path / "w.npy", np.eye(3))
    command = ["-m", "v2vmatch", "solve", tmp_path / "w.npy", "--solver", "hungarian", "--json"]
    assert json.loads(subprocess.check_output([sys.executable, *command]))["code"] == "numba"


def test_a_comparison_compiles_plain_hungarian_alone_and_before_its_clock(tmp_path):
    script = """
import sys, v2vmatch as vm
from numba.core import event
from v2vmatch.solvers.assignment import matching

clock, readings = matching.perf_counter, []
with event.install_recorder("numba:compiler_lock") as loads:
    matching.perf_counter = lambda: readings.append(len(loads.buffer)) or clock()
    instance = vm.generate("effects", 30, 4, whole=False)
    assert vm.compare(instance, ["hungarian"]).agree
    assert vm.solve(instance, "hungarian", exact=True).proof == "certificate"
    assert readings[0] > 0 and readings[0] == readings[1] == readings[2]
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    files = {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbc")}
    assert files == {"hungarian", "reduction", "tightness"}


def test_once_the_kernels_are_loaded_they_do_the_work():
    assert [vm.solve([[1]], name).code for name in ("auto", "scipy")] == ["numba", "scipy"]


@pytest.mark.parametrize("asked", [{}, {"objective": "max-min"}, {"partial": True}])
def test_numpy_reaches_the_proven_optimum_of_awkward_instances(monkeypatch, asked):
    for seed in range(60):
        instance = stress.awkward_instance(seed, 12)
        with monkeypatch.context() as fresh, code.last_instance():
            fresh.setattr(code, "_settled", False)
            result = vm.solve(instance, exact=True, **asked)
        assert result.proof == "certificate"
        assert result.status == vm.solve(instance, **asked).status
        if result.allocation is not None:
            assert result.code == "numpy"
            assert vm.verify(instance, result.allocation, result.certificate).optimal
