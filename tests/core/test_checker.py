from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import v2vmatch as vm
from v2vmatch.formulations.check.checker import check, infeasibility_fault
from v2vmatch.formulations.check.proven_bound import proven_bound

X = -np.inf
INSTANCE = vm.Instance([[[9, 8], [1, X]], [[8, 9], [3, 1]]])
BEST = vm.Allocation([0, 1], [0, 0])
PRICES = vm.Certificate([[6, 0]])  # the bound is max(3, 1) + max(3, 3) + 6


def test_prices_worked_out_on_paper_prove_the_optimum():
    verdict = check(INSTANCE, BEST, PRICES)
    assert (verdict.optimal, verdict.objective, verdict.bound) == (True, 12, 12)


@pytest.mark.parametrize(
    ("subframe", "subchannel", "reason"),
    [
        ([0, 0], [0, 1], "share subframe 0"),
        ([1, 0], [1, 0], "forbidden edge"),
        ([0, -1], [0, 0], "vehicle 1 has no resource"),
        ([0], [0], "has 1 vehicles, the instance 2"),
        ([0, 2], [0, 0], "No such resource"),
        ([0, -2], [0, 0], "No such resource"),
        ([0, 1], [0, -1], "No such resource"),
    ],
)
def test_a_broken_constraint_is_rejected_with_its_reason(subframe, subchannel, reason):
    verdict = vm.verify(INSTANCE, vm.Allocation(subframe, subchannel), PRICES)
    assert (verdict.feasible, verdict.optimal) == (False, False)
    assert reason in verdict.reason


def test_a_second_best_allocation_gets_its_exact_gap_with_or_without_a_certificate():
    second = vm.Allocation([0, 1], [1, 0])
    assert vm.verify(INSTANCE, second, PRICES).gap == vm.verify(INSTANCE, second).gap == 1


@pytest.mark.parametrize(
    ("prices", "reason"),
    [
        ([[5, 0]], "these prices do not prove it"),
        ([[6 - Fraction(1, 10**40), 0]], "these prices do not prove it"),
        ([[5, -1]], "negative"),
        ([[6]], "does not fit"),
    ],
)
def test_altered_prices_prove_nothing(prices, reason):
    verdict = vm.verify(INSTANCE, BEST, vm.Certificate(prices))
    assert (verdict.feasible, verdict.optimal) == (True, False)
    assert reason in verdict.reason


@pytest.mark.parametrize("subchannels", [1, 7, 40])
@pytest.mark.parametrize("sense", ["max", "min"])
def test_the_bound_sees_a_better_edge_on_every_subchannel(subchannels, sense):
    for k in range(subchannels):
        weights = np.zeros((2, 2, subchannels))
        weights[1, 0, k] = 5 if sense == "max" else -5
        assert check(vm.Instance(weights, sense), BEST, vm.Certificate([[0, 0]])).gap == 5


def test_a_gap_far_below_float_resolution_is_seen():
    instance = vm.Instance([[1e300, 0, 0], [0, 1e-300, 0]])
    assert vm.verify(instance, vm.Allocation([0, 2], [0, 0])).gap == Fraction(1e-300)


def test_only_a_true_shortage_in_one_cluster_proves_infeasibility():
    weights = [[1, X, X], [2, X, X], [1, 2, 3]]
    pair, everyone = vm.InfeasibilityCertificate((0, 1)), vm.InfeasibilityCertificate((0, 1, 2))
    assert infeasibility_fault(vm.Instance(weights), pair) is None
    assert "enough" in infeasibility_fault(vm.Instance(weights), everyone)
    assert "enough" in infeasibility_fault(
        vm.Instance(weights), vm.InfeasibilityCertificate((0, 0))
    )
    assert "one cluster" in infeasibility_fault(vm.Instance(weights, clusters=[[0], [1, 2]]), pair)


def test_max_min_rejects_the_best_sum_and_a_threshold_set_too_low():
    instance = vm.Instance([[10, 4], [5, 1]])
    fair, by_sum = vm.solve(instance, objective="max-min"), vm.solve(instance)
    assert (fair.objective, fair.certificate.worst, by_sum.objective) == (9, 4, 11)
    assert vm.verify(instance, by_sum.allocation, objective="max-min").gap == 3
    forged = vm.MaxMinCertificate(1.0, fair.certificate.blocked, by_sum.certificate)
    verdict = vm.verify(instance, by_sum.allocation, forged)
    assert not verdict.optimal
    assert "not ruled out" in verdict.reason


FLOATS = st.one_of(st.floats(allow_nan=False, allow_infinity=False), st.integers(-3, 3).map(float))
ANY_PRICE = st.one_of(FLOATS.map(abs).map(Fraction), st.fractions(0, 5))


@settings(max_examples=300)
@given(
    weights=st.lists(FLOATS, min_size=12, max_size=12),
    prices=st.lists(ANY_PRICE, min_size=4, max_size=4),
    sign=st.sampled_from([1, -1]),
)
def test_the_filtered_bound_equals_the_formula_in_plain_fractions(weights, prices, sign):
    grid, rows = np.reshape(weights, (3, 2, 2)), [prices[:2], prices[2:]]
    instance = vm.Instance(grid, "max" if sign > 0 else "min", [[0, 1], [1, 2]])
    tolls = [rows[0], [p + q for p, q in zip(*rows, strict=True)], rows[1]]
    profits = [
        max(sign * Fraction(w) - tolls[i][a] for a in range(2) for w in grid[i, a])
        for i in range(3)
    ]
    assert proven_bound(instance, vm.Certificate(rows)) == sum(profits) + sum(prices)


def test_the_filter_keeps_the_best_edge_among_near_ties_at_prices_of_any_size():
    rng = np.random.default_rng(0)
    for _ in range(300):
        sizes = 2.0 ** rng.choice([-1070, -60, 0, 30, 52, 60, 900], 6)
        prices = [Fraction(p) * Fraction(3 * 2**53 + 1, 3 * 2**53) for p in sizes * rng.random(6)]
        row = np.array(prices, dtype=float) + rng.choice(sizes) * rng.choice([-1, 0, 1])
        row += np.spacing(row) * rng.integers(-2, 3, 6)
        best = max(Fraction(w) - price for w, price in zip(row, prices, strict=True))
        assert proven_bound(vm.Instance([row]), vm.Certificate([prices])) == best + sum(prices)
