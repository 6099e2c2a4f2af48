"""Seeded property tests: solvers against brute force."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import v2vmatch as vm
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import registry

EXACT = [s.name for s in registry.registered().values() if s.exact and s.available()]
OWN = ["hungarian", "auction", "auto"]
TIES = st.integers(-2, 3).map(float)
SCALES = st.sampled_from([1e-300, 1e-17, 1.0, 1e13, 1e300])
WILD = st.builds(lambda x, e: x * 10.0**e, st.floats(-9, 9), st.integers(-300, 300))
VALUES = st.one_of(
    st.just(TIES),
    st.just(WILD),
    st.just(st.floats(allow_nan=False, allow_infinity=False)),
    SCALES.map(lambda scale: st.floats(-9, 9).map(lambda x: x * scale)),
    SCALES.map(lambda scale: TIES.map(lambda x: (1 + x * 2.0**-52) * scale)),
)


@st.composite
def instances(draw, overlap=False):
    n, m, k = draw(st.integers(2 + overlap, 4)), draw(st.integers(2, 4)), draw(st.integers(1, 2))
    value = draw(VALUES)
    cell = draw(st.sampled_from([value, st.one_of(value, value, st.none())]))
    weights = np.array(draw(st.lists(cell, min_size=n * m * k, max_size=n * m * k)), dtype=object)
    if overlap:
        cluster = st.lists(st.integers(0, n - 1), min_size=2, max_size=min(m, n - 1), unique=True)
        clusters = [[0, 1], [1, 2], *draw(st.lists(cluster, max_size=3)), [n - 1]]
    else:
        cut = draw(st.integers(1, n))
        clusters = [part for part in (range(cut), range(cut, n)) if part]
    return vm.Instance(weights.reshape(n, m, k), draw(st.sampled_from(["max", "min"])), clusters)


def total(instance, result):
    return sum(map(Fraction, result.allocation.pick(instance.weights)))


def check_raw_answer(instance, name, optimum):
    """The solver's own answer, and its judgement, against brute force."""
    raw = pipeline.run(instance, name, Options())
    best = pipeline.reference(instance)
    judgement = pipeline.judge(instance, {name: raw}, best)[name]
    if optimum is None:
        assert (raw.status, judgement.standing) == ("infeasible", "infeasible")
    else:
        shortfall = instance.sign * (optimum - total(instance, raw))
        assert shortfall <= raw.rounding_bound, "short of the optimum"
        assert judgement.gap == shortfall
        assert judgement.standing == ("rounding" if shortfall else "exact")


@pytest.mark.parametrize("name", OWN)
@settings(max_examples=200)
@given(instance=instances())
def test_our_own_answer_is_within_its_bound_and_the_finish_has_gap_0(name, instance, enumerated):
    check_raw_answer(instance, name, optimum := enumerated(instance))
    result = vm.solve(instance, name, exact=True)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert total(instance, result) == optimum
        assert vm.verify(instance, result.allocation, result.certificate).gap == 0


@pytest.mark.parametrize("name", [name for name in EXACT if name not in OWN])
@settings(max_examples=50)
@given(instance=instances())
def test_a_solver_is_called_exact_only_at_the_optimum_and_is_never_wrong(
    name, instance, enumerated
):
    check_raw_answer(instance, name, enumerated(instance))


def test_a_poor_answer_fails_these_tests(spoil, enumerated):
    instance = vm.Instance(np.random.default_rng(0).random((4, 4, 2)))
    spoil("hungarian")
    with pytest.raises(AssertionError, match="short of the optimum"):
        check_raw_answer(instance, "hungarian", enumerated(instance))


@settings(max_examples=100)
@given(instance=instances(overlap=True))
def test_on_overlap_exact_solvers_agree_and_no_bound_undercuts_them(instance, enumerated):
    optimum = enumerated(instance)
    comparison = vm.compare(instance, ["pulp", "cpsat", "auto", "exhaustive", "lagrangian"])
    assert comparison.agree
    for name, result in comparison.results.items():
        if optimum is None:
            assert result.status == "infeasible" or name == "lagrangian"
        elif result.allocation is not None:
            verdict = vm.verify(instance, result.allocation, result.certificate)
            assert instance.sign * (verdict.bound - optimum) >= 0
            if name != "lagrangian":
                assert abs(verdict.objective - optimum) <= result.rounding_bound


@settings(max_examples=200)
@given(instance=instances(overlap=True))
def test_the_lagrangian_solver_claims_no_more_than_it_proves(instance, enumerated):
    result, optimum = vm.solve(instance, "lagrangian"), enumerated(instance)
    if result.allocation is None:
        assert result.status == "timeout" or (result.status, optimum) == ("infeasible", None)
    else:
        verdict = vm.verify(instance, result.allocation, result.certificate)
        assert instance.sign * (verdict.bound - optimum) >= 0
        assert verdict.optimal or result.status == "feasible"


@pytest.mark.parametrize("name", ["hungarian", "auto", "scipy", "pulp", "cpsat"])
@settings(max_examples=50)
@given(instance=instances())
def test_max_min_finds_the_best_worst_weight_and_then_the_best_sum(name, instance, enumerated):
    result, best = vm.solve(instance, name, objective="max-min"), enumerated(instance, "max-min")
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        raw = pipeline.run(instance, name, Options(), "max-min")
        gains = instance.sign * raw.allocation.pick(instance.weights)
        assert instance.sign * gains.min() == best[0]
        assert instance.sign * (best[1] - total(instance, raw)) <= raw.rounding_bound
        assert (result.certificate.worst, total(instance, result)) == best
        assert vm.verify(instance, result.allocation, result.certificate).optimal


@settings(max_examples=40)
@given(instance=instances(overlap=True))
def test_max_min_on_overlap_finds_the_best_worst_weight(instance, enumerated):
    best = enumerated(instance, "max-min")
    comparison = vm.compare(instance, ["pulp", "cpsat", "auto"], objective="max-min")
    assert comparison.agree
    for result in comparison.results.values():
        if best is None:
            assert result.status == "infeasible"
        else:
            gains = instance.sign * result.allocation.pick(instance.weights)
            assert instance.sign * gains.min() == best[0]
