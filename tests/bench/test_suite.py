"""``pytest --benchmark-only`` as a user runs it."""

import json
import os
import subprocess
import sys

import pytest

from v2vmatch.bench.analysis.sources import read_sources

# As after `pip install . pytest-benchmark`: none of the tests' other packages is there.
BARE = """
import sys, pytest

class Absent:
    def find_spec(name, *_):
        assert name != "hypothesis"

sys.meta_path.insert(0, Absent)
sys.exit(pytest.main(sys.argv[1:]))
"""


@pytest.fixture
def suite(root):
    def run(*arguments):
        own = {"PYTHONPATH": str(root / "tests/bench/sweep"), "PYTEST_ADDOPTS": ""}
        outer = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
        plain = ["--benchmark-only", "-p", "no:timeout", "-p", "no:cacheprovider"]
        command = [sys.executable, "-c", BARE, *plain, "-p", "no:hypothesispytest", *arguments]
        done = subprocess.run(command, cwd=root, env=outer | own, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


def test_it_ends_with_a_summary_and_saves_every_run_in_a_new_folder(suite, tmp_path):
    saved, report = tmp_path / "new/saved.json", tmp_path / "report"
    report.mkdir()  # pytest takes a path that exists for a folder of tests, until it knows the flag
    solvers = "hungarian,worst=odd_solvers:worst,odd_solvers:raises"
    chosen = ["--v2v-solver", solvers, "--v2v-sizes", "8", "--v2v-subchannels", "2"]
    code, out = suite(*chosen, "--v2v-report", report, "--benchmark-json", saved)
    assert (code, "2 failed, 1 passed in" in out) == (1, True), out
    assert out.index("Legend:") < out.index("Do the solvers agree? No: 3 wrong answers.")
    assert "complexity-assignment: not tested" in out
    assert "3 wrong answers" in (report / "index.html").read_text(encoding="utf-8")
    records = read_sources([saved])[0].records
    endings = {"hungarian": "exact", "worst": "wrong", "odd_solvers:raises": "crash"}
    assert sorted((r.solver, r.ending) for r in records) == sorted([*endings.items()] * 3)
    # The table holds the very times of the sweep.
    [own] = [b for b in json.loads(saved.read_text())["benchmarks"] if "hungarian" in b["name"]]
    times = [t.total for r in records if r.solver == "hungarian" for t in r.rounds]
    assert own["stats"]["data"] == pytest.approx(times)


def test_only_the_benchmarks_are_collected(suite):
    code, out = suite("--collect-only", "-q")
    assert (code, "tests/" in out, "test_formulation[K7-N100-cpsat]" in out) == (0, False, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-n 2", "do not run under xdist"),
        ("--v2v-sizes ten", "--v2v-sizes: found 'ten'"),
        ("--v2v-solver hungrian", "no solver 'hungrian'"),
    ],
)
def test_it_refuses_without_a_traceback(suite, arguments, message):
    code, out = suite(*arguments.split())
    assert (code > 1, message in out, "Traceback" in out) == (True, True, False), out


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
