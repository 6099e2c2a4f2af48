"""A benchmark of bench/suite that fails must reach the report as wrong."""

import json
import subprocess
import sys

from v2vmatch.bench.analysis.sources import read_sources

# A plug-in for the inner pytest: hungarian returns a poor allocation, and pulp raises.
SPOILER = """
import runpy
import pytest

spoil = runpy.run_path({conftest!r})["spoil"]

@pytest.fixture(autouse=True)
def spoiled(spoil, monkeypatch):
    spoil("hungarian")
    monkeypatch.setattr("v2vmatch.solvers.models.pulp_ilp.highs", lambda *_: 1 / 0)
"""


def test_a_poor_allocation_and_an_exception_are_saved_as_wrong(root, tmp_path):
    (tmp_path / "spoiler.py").write_text(SPOILER.format(conftest=str(root / "tests/conftest.py")))
    chosen = ["-k", "K3 and N10 and not N100", "-p", "spoiler", "-p", "no:cacheprovider"]
    saved = ["--benchmark-only", "--benchmark-max-time=0.01", "--benchmark-json=saved.json"]
    command = [sys.executable, "-m", "pytest", root / "bench/suite", *chosen, *saved]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "2 failed, 1 passed" in done.stdout
    records = {r.solver: r for r in read_sources([tmp_path / "saved.json"])[0].records}
    standings = {solver: record.standing for solver, record in records.items()}
    assert standings == {"pulp": "wrong", "cpsat": "exact", "hungarian": "wrong"}
    assert "It says optimal" in records["hungarian"].reason
    assert "ZeroDivisionError" in records["pulp"].reason


def test_a_benchmark_of_ours_that_was_saved_without_a_standing_is_wrong(cli, tmp_path):
    failed = {
        "fullname": "bench/suite/test_formulations.py::test_formulation[K3-N10-hungarian]",
        "params": {"subchannels": 3, "vehicles": 10, "solver": "hungarian"},
        "extra_info": {},
        "stats": {"median": 1e-5},
    }
    (tmp_path / "saved.json").write_text(json.dumps({"benchmarks": [failed]}))
    done = cli("report", tmp_path / "saved.json", "--out", tmp_path / "out")
    assert (done.code, "1 wrong answer" in done.out) == (1, True)
