"""The caller chooses the question, and a verdict names it."""

import json

import pytest

import v2vmatch as vm
from v2vmatch.formulations.check.objective import OBJECTIVES
from v2vmatch.solvers.judging.objectives import METHODS

UNEVEN = [[100, 4], [4, 1]]
CROWDED = [[5], [3]]


def test_every_objective_can_be_run_and_proven():
    assert METHODS.keys() == OBJECTIVES.keys()


def test_a_max_min_certificate_does_not_prove_a_sum():
    fair = vm.solve(UNEVEN, objective="max-min")
    asked = vm.verify(UNEVEN, fair.allocation, fair.certificate, objective="sum")
    assert (asked.criterion, asked.objective, asked.bound, asked.beaten) == ("sum", 8, 101, True)
    for unsaid in ({}, {"partial": False}):
        own = vm.verify(UNEVEN, fair.allocation, fair.certificate, **unsaid)
        assert (own.criterion, own.optimal) == (fair.criterion, True) == ("max-min", True)


def test_a_partial_certificate_does_not_excuse_a_missing_vehicle():
    most = vm.solve(CROWDED, partial=True)
    asked = vm.verify(CROWDED, most.allocation, most.certificate, partial=False)
    assert (asked.criterion, asked.feasible) == ("sum", False)
    own = vm.verify(CROWDED, most.allocation, most.certificate)
    assert (own.criterion, own.optimal) == ("partial", True)


def test_the_command_names_what_it_proved(cli, tmp_path):
    weights, solution = tmp_path / "w.json", tmp_path / "s.json"
    weights.write_text(json.dumps({"weights": UNEVEN}))
    cli("solve", weights, "--objective", "max-min", "-o", solution)
    assert "checked: max-min" in cli("verify", weights, solution).out
    own = cli("verify", weights, solution, "--json").json
    asked = cli("verify", weights, solution, "--objective", "sum", "--json").json
    assert (own["criterion"], own["optimal"]) == ("max-min", True)
    assert (asked["criterion"], asked["optimal"]) == ("sum", False)


@pytest.mark.parametrize("asked", [{"objective": "max-min"}, {"partial": True}])
def test_a_heuristic_declines_any_objective_but_the_sum(asked):
    comparison = vm.compare(UNEVEN, ["hungarian", "greedy"], **asked)
    assert (comparison.agree, list(comparison.declined)) == (True, ["greedy"])


QUESTIONS = {
    "sum": {"objective": "sum"},
    "max-min": {"objective": "max-min"},
    "partial": {"partial": True},
}


@pytest.mark.parametrize("asked", QUESTIONS)
@pytest.mark.parametrize("own", QUESTIONS)
def test_the_argument_decides_whatever_the_certificate_is_for(own, asked):
    found = vm.solve(UNEVEN, exact=True, **QUESTIONS[own])
    verdict = vm.verify(UNEVEN, found.allocation, found.certificate, **QUESTIONS[asked])
    assert verdict.criterion == asked
    assert verdict.optimal == ((own == "max-min") == (asked == "max-min"))
    assert ("not used" in verdict.reason) == (own != asked)
