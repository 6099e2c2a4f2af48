"""A solver's own answer is judged, wherever it runs."""

import copy
from fractions import Fraction

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.measure import stress
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import registry

RATES = vm.generate("independent", 8, 2)


@pytest.mark.parametrize("name", ["hungarian", "auction", "auto", "scipy", "pulp"])
@pytest.mark.parametrize("objective", ["sum", "max-min"])
def test_a_poor_answer_is_an_error_and_is_not_repaired(spoil, name, objective):
    spoil(name)
    result = vm.solve(RATES, name, exact=True, objective=objective)
    assert (result.status, result.proof) == ("error", "none")
    comparison = vm.compare(RATES, [name, "cpsat"], objective=objective)
    assert (comparison.agree, comparison.judgements[name].standing) == (False, "wrong")


def test_a_poor_answer_on_overlapping_clusters_is_an_error(spoil):
    spoil("auto")
    assert vm.solve(vm.generate("junction", 12, 2), exact=True).status == "error"


def test_the_solve_command_writes_nothing_for_a_poor_answer(spoil, cli, root, tmp_path):
    spoil("auto")
    run = cli("solve", root / "examples/rates.csv", "-o", tmp_path / "solution.json")
    assert (run.code, list(tmp_path.iterdir())) == (1, [])
    assert "auto is wrong" in run.out


def test_the_stress_run_stops_at_a_poor_answer(spoil):
    spoil("auction")
    with pytest.raises(AssertionError, match="auction is wrong"):
        stress.run(range(5))


def test_an_allocation_that_brings_its_own_objective_is_still_checked(monkeypatch):
    conflict = vm.Result(vm.Status.OPTIMAL, vm.Allocation([0, 0], [0, 0]), objective=19.0)
    monkeypatch.setattr(registry, "load", lambda solver: lambda instance, options: conflict)
    result = vm.solve([[10, 9], [9, 1]], "hungarian")
    assert (result.status, result.objective) == ("error", None)


def test_a_false_certificate_of_infeasibility_is_wrong():
    claim = vm.Result(vm.Status.INFEASIBLE, certificate=vm.InfeasibilityCertificate((0, 1)))
    best = pipeline.reference(RATES, start=claim)
    assert best.status == "optimal"
    assert pipeline.judge(RATES, {"claim": claim}, best)["claim"].standing == "wrong"


def test_no_step_changes_its_input():
    instance = vm.generate("effects", 30, 2, whole=False)
    raw = pipeline.run(instance, "auto", Options())
    before = copy.deepcopy(raw)
    best = pipeline.reference(instance, start=raw)
    finished = pipeline.finish(instance, raw, pipeline.judge(instance, {"a": raw}, best)["a"], best)
    assert (raw, finished.proof) == (before, "certificate")


def exact_total(weights, result):
    return sum(map(Fraction, result.allocation.pick(weights)))


def test_compare_shows_the_gap_of_hungarians_own_answer():
    gaps = []
    for seed in (*range(10), 619, 752, 913):
        rng = np.random.default_rng(seed)
        weights = 0.1 * rng.integers(1, 9, (6, 6, 2)) + 1e15 * rng.integers(0, 2, (1, 6, 1))
        raw, best = vm.solve(weights, "hungarian"), vm.solve(weights, "exhaustive")
        judgement = vm.compare(weights, ["hungarian"]).judgements["hungarian"]
        assert judgement.gap == exact_total(weights, best) - exact_total(weights, raw)
        assert judgement.standing == ("rounding" if judgement.gap else "exact")
        gaps.append(judgement.gap)
    assert any(gaps)


@pytest.mark.parametrize("name", ["auto", "hungarian", "auction", "scipy"])
def test_the_rounding_bound_covers_the_miss_beside_an_unavoidable_huge_weight(name):
    misses = []
    for seed in range(12):
        weights = np.random.default_rng(seed).integers(0, 9, (5, 5, 1)).astype(float)
        weights[0] = 1e18 * (-1) ** seed
        result = vm.solve(weights, name)
        misses.append(vm.verify(weights, result.allocation).gap)
        assert misses[-1] <= result.rounding_bound
    assert any(misses)


def test_heuristics_alone_are_no_agreement(cli, root):
    assert not vm.compare(RATES, ["greedy"]).agree
    assert not vm.compare([[1]], ["greedy", "random"]).agree  # though both are optimal there
    run = cli("compare", root / "examples/rates.csv", "--solver", "greedy", "--json")
    assert (run.code, run.json["agree"]) == (0, False)


def test_two_names_of_one_back_end_do_not_confirm_each_other():
    loose = vm.Instance([[1, 1, 0]] * 3, clusters=[[0, 1], [1, 2], [2, 0]])
    bound_only = pipeline.reference(loose, quick=True)

    def standings(*names):
        raw = {name: pipeline.run(loose, name, Options()) for name in names}
        return {j.standing for j in pipeline.judge(loose, raw, bound_only).values()}

    assert standings("cpsat", "cpsat-reduced") == standings("pulp", "pulp-reduced") == {"bounded"}
    assert standings("cpsat", "pulp") == {"agrees"}
