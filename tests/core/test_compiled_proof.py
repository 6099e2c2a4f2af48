"""The proof in 64-bit integers: the checker accepts all that it proves, and it rejects the rest."""

from dataclasses import replace

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.compiled_proof import proven
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import dispatch

RATES = vm.generate("independent", 40, 3, subframes=45, whole=False)


@pytest.mark.parametrize("objective", ["sum", "max-min"])
@pytest.mark.parametrize("family", ["independent", "ties", "uniform", "sparse", "line"])
def test_what_it_proves_the_checker_accepts(family, objective):
    instance = vm.generate(family, 30, 3, whole=False)
    raw = pipeline.run(instance, "auto", Options(), objective)
    result = proven(instance.weights, instance.sign, raw)
    assert result.allocation == raw.allocation
    assert vm.verify(instance, result.allocation, result.certificate).optimal


def test_it_rejects_an_edge_that_is_better_by_one_bit():
    raw = vm.solve(RATES)
    for i in range(RATES.vehicles):
        weights, (a, k) = (
            RATES.weights.copy(),
            (raw.allocation.subframe[i], raw.allocation.subchannel[i]),
        )
        weights[i, a, k - 1] = np.nextafter(weights[i, a, k], np.inf)
        assert proven(weights, 1, raw) is None
    assert proven(RATES.weights, 1, raw) is not None


@pytest.mark.parametrize(
    ("weights", "subframe", "prices"),
    [
        ([[1, 1], [1, 1]], [0, 0], [0, 0]),  # a conflict
        ([[1, 1], [1, 1]], [0, 2], [0, 0]),  # no such subframe
        ([[1, None], [None, 1]], [1, 0], [0, 0]),  # forbidden edges
        ([[1, 5]], [0], [0, 4]),  # a price on a free subframe
        ([[1, 5]], [0], [-4, 0]),  # a negative price
        ([[1, 1 + 2**-52]], [0], [0, 0]),  # the raise that this needs falls on a free subframe
        ([[1, 1 + 2**-52], [1, 1]], [0, 1], [0, 0]),  # a swap gains one bit
        ([[1e200, 0, 0], [0, 0, 5e-324]], [0, 1], [0, 0, 0]),  # a gain that underflows in units
        ([[1, 1e300]], [0], [0, 0]),  # a gain that overflows in units
    ],
)
def test_it_rejects_a_false_answer(weights, subframe, prices):
    allocation = vm.Allocation(subframe, [0] * len(subframe))
    claim = vm.Result(vm.Status.OPTIMAL, allocation, vm.Certificate(np.array([prices], float)))
    assert proven(vm.Instance(weights).weights, 1, replace(claim, code="numba")) is None


def test_it_rejects_a_worst_weight_that_is_not_the_best():
    weights = vm.Instance([[10, 4], [4, 1]]).weights
    raw = vm.solve(weights)  # 10 and 1
    claim = vm.MaxMinCertificate(1.0, vm.InfeasibilityCertificate((0, 1)), raw.certificate)
    assert proven(weights, 1, replace(raw, certificate=claim)) is None


def test_a_poor_answer_on_the_direct_way_is_an_error(monkeypatch):
    raw = vm.solve(RATES)
    poor = replace(raw, allocation=vm.solve(RATES, "random").allocation)
    monkeypatch.setattr(dispatch, "solve_directly", lambda *_: poor)
    assert vm.solve(np.array(RATES.weights), exact=True).status == "error"
