from dataclasses import replace

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Proof

# Each vehicle of a triangle likes two subframes. Halves give the LP 3; whole vehicles reach 2.
TRIANGLE = [[0, 1], [1, 2], [2, 0]]
LOOSE = vm.Instance([[1, 1, 0]] * 3, clusters=TRIANGLE)


def test_where_the_lp_is_loose_pulp_and_cpsat_are_judged_by_a_tree():
    comparison = vm.compare(LOOSE)
    assert comparison.agree
    assert "clusters overlap" in comparison.declined["hungarian"]
    standings = {(j.standing, j.objective, j.gap) for j in comparison.judgements.values()}
    assert standings == {("exact", 2, 0)}
    assert vm.solve(LOOSE, exact=True).proof == "certificate"
    assert vm.solve(LOOSE, "lagrangian", exact=True).status == "feasible"


def test_where_the_lp_is_tight_the_certificate_proves_the_optimum():
    instance = vm.Instance([[5, 1], [4, 3], [6, 1]], clusters=[[0, 1], [1, 2]])
    for name in ("lagrangian", "auto", "pulp"):
        result = vm.solve(instance, name)
        assert (result.status, result.proof, result.objective) == ("optimal", "certificate", 14)
        assert vm.verify(instance, result.allocation, result.certificate).optimal


def test_a_failed_repair_is_not_called_infeasible():
    impossible = vm.Instance(np.ones((3, 2)), clusters=TRIANGLE)
    assert vm.solve(impossible, "lagrangian").status == "timeout"
    assert {vm.solve(impossible, name).status for name in ("auto", "pulp", "cpsat")} == {
        "infeasible"
    }


def test_without_a_closing_certificate_one_solver_still_exposes_another():
    instance = vm.Instance([[9, 9, 1], [9, 9, 2], [9, 9, 3]], clusters=TRIANGLE)
    best, worse = (
        vm.Result(vm.Status.OPTIMAL, vm.Allocation(subframe, [0] * 3), proof=Proof.SEARCH)
        for subframe in ([0, 1, 2], [2, 0, 1])
    )
    results = {"best": best, "worse": worse, "denier": vm.Result(vm.Status.INFEASIBLE)}
    judged = pipeline.judge(
        instance, results, replace(pipeline.reference(instance, quick=True), allocation=None)
    )
    assert [j.standing for j in judged.values()] == ["bounded", "wrong", "wrong"]


@pytest.mark.parametrize("family", ["junction", "chain", "ring"])
@pytest.mark.parametrize("whole", [True, False])
def test_auto_prunes_no_edge_of_the_optimum(family, whole):
    for seed in range(3):
        instance = vm.generate(family, 12, 2, seed, overlap=0.5, whole=whole)
        assert vm.solve(instance).objective == vm.solve(instance, "pulp").objective


def test_the_fast_solver_ends_within_half_a_percent_on_the_large_junction():
    instance = vm.generate("junction", 100, 7, clusters=4, overlap=0.3)
    result = vm.solve(instance, "lagrangian")
    assert vm.verify(instance, result.allocation, result.certificate).relative_gap < 0.005


def test_float_weights_get_their_certificate_too():
    instances = [vm.generate("chain", 20, 3, seed, whole=False) for seed in range(8)]
    assert {vm.solve(instance).proof for instance in instances} == {"certificate"}


def test_a_proof_cut_short_by_the_time_limit_still_gives_a_sound_bound():
    instance = vm.generate("ring", 20, 3, overlap=0.6)
    result = vm.solve(instance, "pulp")
    short = vm.verify(
        instance, result.allocation, pipeline.reference(instance, "sum", 1e-9).certificate
    )
    assert short.gap > vm.verify(instance, result.allocation, result.certificate).gap == 0
