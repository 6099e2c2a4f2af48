"""Where Numba cannot compile, every call still gives the right answer, and one line says why."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.solvers.kernels import balancing, balancing_in_numpy

CALLS = """
import json, numpy as np, v2vmatch as vm
small, ring = [[10, 9], [9, 1]], vm.generate("ring", 8, 2, 1)
single = vm.generate("independent", 60, 64).weights.astype(np.float32)
found = [vm.solve(small, name, exact=True) for name in ("auto", "auto", "hungarian", "auction")]
found += [vm.solve(ring, exact=True), vm.solve(ring, objective="max-min"), vm.solve(single)]
found += [vm.solve(small, warm_start=found[0])]
print(json.dumps([
    [(result.status, result.objective) for result in found],
    vm.solve_batch([small, small]).objective.tolist(),
    vm.compare(small, ["hungarian", "auto"]).agree,
]))
"""
FAULTS = {
    "NUMBA_DISABLE_JIT is set": "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'",
    "Numba cannot be imported": "import sys; sys.modules['numba'] = None",
    "this Numba cannot compile": "import numba.extending; del numba.extending.models",
}


def run(script, *arguments, **environment):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, [line for line in done.stderr.splitlines() if line.startswith("v2vmatch:")]


@pytest.mark.parametrize("reason", FAULTS)
def test_the_answers_are_those_of_the_kernels(capsys, reason):
    exec(CALLS, {})
    answers, [notice] = run(f"{FAULTS[reason]}\n{CALLS}")
    assert json.loads(answers) == json.loads(capsys.readouterr().out)
    assert reason in notice


def test_the_scheduler_reception_runs_uncompiled(cli, tmp_path):
    rows = [f"{t / 10},v{i},{37 * i + t},0" for t in range(3) for i in range(12)]
    (trace := tmp_path / "road.csv").write_text("\n".join(["time,id,x,y", *rows]))
    flags = ["simulate", trace, "--scheduler", "reception", "--subframes", 4, "--subchannels", 2]
    flags += ["--allocations", written := tmp_path / "allocations.csv", "--out", tmp_path / "out"]
    assert cli(*flags).code == 0
    compiled = written.read_text()
    written.unlink()
    script = "import sys; from v2vmatch.cli import main; sys.exit(main())"
    _, [_] = run(script, *flags, NUMBA_DISABLE_JIT="1")
    assert written.read_text() == compiled


def test_a_renamed_class_of_the_cache_leaves_the_kernels_compiled(tmp_path):
    name = "CompileResultCacheImpl"
    script = (
        f"from numba.core import caching; del caching.{name}\n"
        "from v2vmatch.solvers.kernels.compiling import INT, kernel\n"
        "@kernel(INT)\ndef double(x): return 2 * x\n"
        "@kernel(INT)\ndef triple(x): return 3 * x\n"
        "print(double(triple(7)), len(double.signatures))"
    )
    (tmp_path / "tiny.py").write_text(script)
    runner = "import runpy, sys; runpy.run_path(sys.argv[1])"
    answer, [notice] = run(runner, tmp_path / "tiny.py", NUMBA_CACHE_DIR=str(tmp_path))
    assert answer == "42 1\n"
    assert name in notice
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


def test_numpy_balances_prices_as_the_kernel_does():
    share = np.pad(np.random.default_rng(0).random((9, 5)), ((0, 0), (0, 3)))
    members, starts = np.array([0, 1, 2, 3, 4, 3, 4, 5, 6, 6, 7, 8]), np.array([0, 5, 9, 12])
    prices = np.zeros((2, 3, 5))
    for module, own in zip((balancing, balancing_in_numpy), prices, strict=True):
        module.balance(share.copy(), members, starts, own, 0.5, 6)
    assert prices[0].any()
    np.testing.assert_allclose(prices[1], prices[0], atol=1e-12)


def test_numpy_keeps_to_a_time_limit():
    script = (
        "import numpy as np, v2vmatch as vm; i = np.arange(1200.0);"
        "print(vm.solve(-np.outer(i, i), time_limit=0.05).status)"
    )
    assert run(script, NUMBA_DISABLE_JIT="1")[0] == f"{vm.Status.TIMEOUT}\n"
