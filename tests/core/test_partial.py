"""More vehicles than subframes: as many as possible, then the best sum."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import v2vmatch as vm

JAM = vm.Instance([[5, 1], [4, 3], [9, 0]], labels=vm.Labels(vehicle=("bus", "van", "taxi")))


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize("solver", ["auto", "hungarian", "scipy", "pulp", "cpsat"])
def test_a_tall_matrix_gives_what_scipy_gives(solver, sense):
    for seed, shape in enumerate([(9, 4), (30, 7), (5, 5), (3, 6), (4, 1)]):
        weights = np.random.default_rng(seed).normal(size=shape)
        rows, columns = linear_sum_assignment(weights, maximize=sense == "max")
        result = vm.solve(vm.Instance(weights, sense), solver, partial=True)
        assert (result.status, result.proof) == ("optimal", "certificate")
        assert result.allocation.subframe[rows].tolist() == columns.tolist()
        assert result.unserved == tuple(sorted({*range(shape[0])} - {*rows}))


def test_serving_one_more_beats_any_weight():
    result = vm.solve([[1e300, -1e300], [-1e300, None]], partial=True)
    assert (result.allocation.subframe.tolist(), result.objective) == ([1, 0], -2e300)


def test_the_result_names_the_vehicles_left_out():
    result = vm.solve(JAM, partial=True)
    assert (result.unserved, result.objective) == (("bus",), 12)
    assert result.allocation.subchannel.tolist() == [-1, 0, 0]
    assert vm.solve([[None]], partial=True).unserved == (0,)


def test_the_three_formulations_agree_on_overlapping_clusters_too():
    comparison = vm.compare(JAM, partial=True)
    assert (comparison.agree, [*comparison.results]) == (True, ["pulp", "cpsat", "hungarian"])
    crowded = vm.generate("junction", 6, 2, subframes=4)
    comparison = vm.compare(crowded, partial=True)
    assert {name: j.standing for name, j in comparison.judgements.items()} == dict.fromkeys(
        ["pulp", "cpsat", "auto"], "exact"
    )


def test_the_checker_rejects_an_allocation_that_serves_too_few():
    certificate, too_few = (
        vm.solve(JAM, partial=True).certificate,
        vm.Allocation([-1, -1, 0], [0] * 3),
    )
    for given in (certificate, None):
        verdict = vm.verify(JAM, too_few, given, partial=True)
        assert (verdict.feasible, verdict.optimal) == (True, False)
        assert "It serves 1 vehicle(s), and the bound is 2" in verdict.reason
    boast = vm.verify(JAM, too_few, replace(certificate, unserved=2))
    assert (boast.gap, "does not show that 2 must stay out" in boast.reason) == (None, True)
    assert not vm.verify(JAM, too_few).feasible


def test_no_penalty_proves_a_second_best_sum():
    certificate, second = (
        vm.solve(JAM, partial=True).certificate,
        vm.Allocation([0, 1, -1], [0] * 3),
    )
    assert vm.verify(JAM, second, certificate).gap == 4
    for penalty in range(-12, 12):
        assert vm.verify(JAM, second, replace(certificate, penalty=Fraction(penalty))).gap >= 4


def test_a_poor_partial_answer_is_caught(spoil):
    spoil("hungarian")
    weights = np.random.default_rng(0).random((9, 5))
    assert vm.solve(weights, "hungarian", partial=True).status == "error"


@pytest.mark.parametrize("asked", [{"objective": "max-min"}, {"solver": "greedy"}])
def test_what_cannot_be_partial_is_refused(asked):
    with pytest.raises(vm.InputError, match="partial"):
        vm.solve(JAM, partial=True, **asked)


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.xlsx"])
def test_the_advice_for_an_overloaded_cluster_works(cli, tmp_path, name):
    (tmp_path / "jam.csv").write_text("bus,5,1\nvan,4,3\ntaxi,9,0\n")
    files = tmp_path / "jam.csv", tmp_path / name
    refused = cli("solve", files[0])
    assert (refused.code, "--partial" in refused.out) == (3, True)
    solved = cli("solve", files[0], "--partial", "-o", files[1])
    assert (solved.code, "leaves out 'bus'" in solved.out) == (0, True)
    assert cli("verify", *files, "--partial").code == 0
    plain = cli("verify", *files)  # only CSV cannot say that it is partial
    assert (plain.code, "--partial" in plain.out) == ((1, True) if "csv" in name else (0, False))


def test_a_partial_allocation_is_drawn_and_compared(cli, tmp_path):
    (tmp_path / "jam.csv").write_text("5,1\n4,3\n9,0\n")
    assert cli("solve", tmp_path / "jam.csv", "--partial", "--plot", tmp_path / "p.svg").code == 0
    assert cli("compare", tmp_path / "jam.csv", "--partial", "--json").json["agree"]
