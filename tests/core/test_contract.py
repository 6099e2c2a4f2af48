"""What every registered solver must do."""

import json

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.solvers.running import registry
from v2vmatch.solvers.running.solver import Kind

X = -np.inf
CASES = {
    "conflict": vm.Instance([[[9, 8], [1, 2]], [[8, 9], [3, 1]]]),
    "one edge": vm.Instance([[7]]),
    "spare subframes, negative": vm.Instance([[-5, -1, -9], [-2, -1, -7]]),
    "minimize with zeros": vm.Instance([[0, 5, None], [None, 0, 5], [5, None, 0]], "min"),
    "forbidden": vm.Instance([[[X, 4], [9, X], [X, X]], [[X, X], [8, 1], [X, 2]]]),
    "disjoint clusters": vm.Instance([[5, 1], [7, 2], [6, 4], [1, 1]], clusters=[[3, 0], [2, 1]]),
    "one shuffled cluster": vm.Instance([[5, 1, 0], [7, 2, 0], [6, 4, 3]], clusters=[[2, 0, 1]]),
    "all tied": vm.Instance(np.full((3, 3, 2), 2.0)),
    "rates in bit/s": vm.generate("effects", 4, 2, seed=3),
    "floats": vm.generate("independent", 4, 2, seed=5, whole=False),
}
INFEASIBLE = {
    "no edge": vm.Instance([[1, 2, 3], [X, X, X], [3, 1, 2]]),
    "one subframe for two": vm.Instance([[1, X, X], [2, X, X], [1, 2, 3]]),
    "second cluster": vm.Instance([[1, 2], [3, X], [4, X]], clusters=[[0], [1, 2]]),
}
RING = vm.Instance([[9, 1, 0], [8, 3, 1], [7, 5, 0]], clusters=[[0, 1], [1, 2], [2, 0]])


@pytest.fixture(params=list(registry.registered()))
def solver(request):
    found = registry.find(request.param)
    if not found.available():
        pytest.skip(f"not installed: {found.install}")
    return found


@pytest.mark.parametrize("case", CASES)
def test_the_answer_is_what_the_solvers_kind_promises(solver, case, enumerated):
    instance = CASES[case]
    before, optimum = instance.weights.copy(), enumerated(instance)
    result = vm.solve(instance, solver.name, time_limit=60)
    assert result.solver == solver.name
    assert np.array_equal(instance.weights, before)
    assert min(result.timings) >= 0
    assert result.timings.solve > 0
    if solver.kind is Kind.RELAXATION:
        assert result.status == "bound"
        assert instance.sign * result.objective >= instance.sign * float(optimum)
    elif solver.exact or result.status == "optimal":
        assert (result.status, result.objective) == ("optimal", float(optimum))
        assert vm.verify(instance, result.allocation).optimal
    elif result.status == "feasible":
        verdict = vm.verify(instance, result.allocation)
        assert verdict.gap == abs(optimum - verdict.objective)
        assert result.objective == float(verdict.objective)
    else:
        assert (result.status, result.allocation) == ("timeout", None)


@pytest.mark.parametrize("case", INFEASIBLE)
def test_an_infeasible_instance_is_never_solved(solver, case):
    instance = INFEASIBLE[case]
    result = vm.solve(instance, solver.name)
    assert result.status not in ("optimal", "feasible", "error")
    if solver.exact:
        vehicles = list(result.certificate.vehicles)
        assert result.status == "infeasible"
        assert np.isfinite(instance.weights[vehicles]).any(axis=(0, 2)).sum() < len(vehicles)


def test_too_many_vehicles_are_infeasible_with_both_counts(solver):
    result = vm.solve(np.ones((3, 2, 2)), solver.name)
    if solver.kind is Kind.RELAXATION:
        assert result.status == "bound"
    else:
        assert result.status == "infeasible"
        assert "3 vehicles but only 2 subframes" in result.message


def test_overlap_is_solved_or_declined_with_the_reason(solver):
    if not solver.overlap:
        with pytest.raises(vm.InputError, match="clusters overlap"):
            vm.solve(RING, solver.name)
        return
    result = vm.solve(RING, solver.name)
    assert sorted(result.allocation.subframe) == [0, 1, 2]
    assert result.objective == 15 if solver.exact else result.objective <= 15


def test_a_time_limit_that_has_passed_gives_no_false_claim(solver):
    instance = vm.generate("independent", 8, 2)
    result = vm.solve(instance, solver.name, time_limit=1e-9)
    assert result.status in ("optimal", "feasible", "timeout", "bound")
    if result.status in ("optimal", "feasible"):
        verdict = vm.verify(instance, result.allocation)
        assert verdict.optimal if result.status == "optimal" else verdict.feasible


def test_version_and_settings_can_be_recorded(solver):
    assert json.loads(json.dumps(solver.settings())) == solver.settings() != {}
    assert solver.version().startswith("v2vmatch ")


@pytest.mark.parametrize("family", ["independent", "effects", "ties", "sparse", "under-loaded"])
def test_whole_rates_give_exactly_one_optimum(solver, family):
    small = solver.name in ("exhaustive", "cpsat-default")
    instance = vm.generate(family, 6 if small else 20, 3, seed=1)
    judgement = vm.compare(instance, [solver.name]).judgements[solver.name]
    assert judgement.standing == "exact" if solver.exact else judgement.standing != "wrong"
