import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.formulations.models import edges

PLUGINS = """
import v2vmatch as vm
def second_best(instance): return [0, 1], [0, 0]
def conflict(instance): return [0, 0], [0, 0]
def gives_up(instance): return None
def modest(instance, seed): return vm.Result(vm.Status.FEASIBLE, vm.Allocation([0, 1], [0, 0]))
def crashes(instance): return 1 / 0
def chatty(instance): print("hello"); return [1, 0], [0, 0]
def nonsense(instance): return "done"
"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    (tmp_path / "faulty_solvers.py").write_text(PLUGINS)
    (tmp_path / "small.json").write_text('{"weights": [[10, 9], [9, 1]]}')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return "small.json"


def test_the_default_is_three_equal_proven_optima_at_the_papers_size(cli):
    run = cli("compare", "--json")
    assert (run.code, run.json["agree"]) == (0, True)
    assert list(run.json["results"]) == ["pulp", "cpsat", "hungarian"]
    expected = vm.solve(vm.generate("independent", 100, 7), "scipy").objective
    found = {(r["status"], r["objective"], r["gap"]) for r in run.json["results"].values()}
    assert found == {("optimal", expected, 0)}


def test_or_library_gives_its_published_optimum_three_times(cli, shared_file):
    run = cli("compare", shared_file("assign100.txt"))
    assert run.code == 0
    assert [line.split()[1] for line in run.out.splitlines()[1:4]] == ["305"] * 3


@pytest.mark.parametrize(
    ("function", "code", "words"),
    [
        ("second_best", 1, "says optimal, but is 7 from the optimum"),
        ("conflict", 1, "share subframe 0"),
        ("gives_up", 1, "an allocation exists"),
        ("modest", 0, "7 from the optimum"),
        ("crashes", 4, "ZeroDivisionError"),
        ("nonsense", 4, "must return an Allocation"),
        ("absent", 2, "cannot be loaded"),
    ],
)
def test_a_third_party_solver_is_judged_and_not_believed(cli, small, function, code, words):
    run = cli("compare", small, "--solver", "hungarian", "--solver", f"faulty_solvers:{function}")
    assert run.code == code
    assert words in run.out + run.err


def test_an_infeasible_instance_exits_3_with_both_counts(cli, tmp_path):
    (tmp_path / "full.json").write_text('{"weights": [[1, 2], [3, 4], [5, 6]]}')
    run = cli("compare", tmp_path / "full.json")
    assert run.code == 3
    assert "3 vehicles but only 2 subframes" in run.out


def test_running_out_of_time_exits_4_and_is_no_agreement(cli):
    run = cli("compare", "--time-limit", 0.001, "--json")
    assert (run.code, run.json["agree"]) == (4, False)
    assert run.json["results"]["pulp"]["status"] == "timeout"


def test_a_model_too_large_is_refused_before_any_solver_runs(cli, small, monkeypatch):
    monkeypatch.setattr(edges, "MAX_MODEL_EDGES", 3)
    run = cli("compare", small)
    assert run.code == 2
    assert "4 binaries; the limit for PuLP and CP-SAT is 3. Use --solver auto" in run.err
    assert "Running" not in run.err


def test_the_unreduced_models_have_a_binary_for_every_allowed_edge():
    weights = np.arange(48.0).reshape(4, 4, 3)
    weights[0, 0, 0] = -np.inf
    names = ("pulp", "cpsat", "pulp-reduced", "cpsat-reduced")
    assert [vm.solve(weights, name).counts["variables"] for name in names] == [47, 47, 16, 16]


def test_a_miss_by_rounding_is_shown_as_such_and_made_good_on_request():
    rivals = [1e18, 0, None, None]  # one of them must lose 1e18, which sets the scale
    instance = vm.Instance([rivals, rivals, [None, None, 2, 1], [None, None, 2, 3]])
    flipped = vm.Instance(instance.weights[:, [0, 1, 3, 2]])  # rounding cannot tell them apart
    judged = [vm.compare(case, ["cpsat"]).judgements["cpsat"] for case in (instance, flipped)]
    assert {(j.standing, j.gap) for j in judged} == {("exact", 0), ("rounding", 2)}
    for case in (instance, flipped):
        assert vm.verify(case, vm.solve(case, "cpsat", exact=True).allocation).optimal


def test_every_hard_case_is_solved_exactly_and_no_other_value_is_called_exact(
    cli, shared_file, tmp_path
):
    path = tmp_path / "case.json"
    for case in json.loads(shared_file("hard-cases.json").read_text()):
        instance = vm.Instance(case["weights"], case["sense"])
        path.write_text(json.dumps({"weights": case["weights"], "sense": case["sense"]}))
        run, comparison = (
            cli("solve", path, "--json"),
            vm.compare(instance, ["pulp", "cpsat", "hungarian", "scipy"]),
        )
        assert comparison.agree, case["name"]
        if case["optimum"] is None:
            assert (run.code, run.json["status"]) == (3, "infeasible")
            continue
        rows = run.json["allocation"]
        picked = [instance.weights[r["vehicle"], r["subframe"], r["subchannel"]] for r in rows]
        assert sum(map(Fraction, picked)) == Fraction(case["optimum"]), case["name"]
        for judgement in comparison.judgements.values():
            assert (judgement.standing == "exact") == (
                judgement.objective == Fraction(case["optimum"])
            )


def test_help_loads_no_solver_and_no_heavy_library():
    code = (
        "import sys, contextlib, v2vmatch.cli as cli\n"
        "with contextlib.suppress(SystemExit): cli.main(['--help'])\n"
        "heavy = {'numba', 'pulp', 'highspy', 'ortools', 'scipy', 'pandas', 'matplotlib'}\n"
        "print(sorted(heavy & set(sys.modules)))"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "compare" in out
    assert out.endswith("[]\n")


def test_solvers_says_how_to_get_what_is_missing(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "lap", None)
    listed = cli("solvers", "--json").json["solvers"]
    assert (listed["hungarian"]["installed"], listed["lap"]["installed"]) == (True, False)
    assert "[peers]" in listed["lap"]["install"]
    assert "[peers]" in cli("solvers").out


@pytest.mark.parametrize("name", ["pulp", "cpsat"])
def test_huge_stand_ins_for_forbidden_edges_cost_no_precision(name):
    ring = vm.generate("ring", 12, 2, 1, overlap=0.5)
    banned = np.random.default_rng(0).random(ring.weights.shape) < 0.4
    dear, forbidden = (
        ring.with_weights(np.where(banned, x, ring.weights)) for x in (-1e20, -np.inf)
    )
    result = vm.solve(dear, name)
    assert (result.objective, result.rounding_bound) == (vm.solve(forbidden).objective, 0)


def test_cpsat_closes_its_bound_on_near_ties_among_large_weights():
    rng = np.random.default_rng(0)
    effects = np.floor(5e8 * rng.random((20, 1, 1)) + 5e8 * rng.random((1, 20, 1)))
    for weights in (effects + rng.integers(0, 4, (20, 20, 3)), rng.random((30, 30, 3)).round(2)):
        assert vm.compare(weights, ["cpsat"], time_limit=60).agree


def test_json_stays_whole_beside_a_printing_solver_and_an_overflowing_sum(cli, small):
    assert cli("compare", small, "--solver", "faulty_solvers:chatty", "--json").json["agree"]
    Path(small).write_text('{"weights": [[1.7e308, 1], [1, 1.7e308]]}')
    run = cli("compare", small, "--solver", "unconstrained", "--solver", "hungarian", "--json")
    assert [r["objective"] for r in run.json["results"].values()] == [2 * int(1.7e308)] * 2
