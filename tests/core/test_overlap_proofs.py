"""Overlapping clusters against enumeration: every answer comes with a certificate."""

import itertools
from fractions import Fraction

import highspy
import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.overlap import auto, branching, budget, conflicts, splitting, turns
from v2vmatch.solvers.overlap.budget import Budget

EXTREMES = [1.7e308, -1.7e308, 0, 1, 5e-324]


def small_overlap(seed):
    """An odd cycle or random clusters, with ties, floats or extremes, and some forbidden edges."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.choice([3, 5, 5, 7])), int(rng.integers(2, 5))
    clusters = [[i, (i + 1) % n] for i in range(n)]
    if seed % 2:
        clusters = [rng.permutation(n)[: rng.integers(2, 4)].tolist() for _ in range(n)]
        clusters += [[i] for i in range(n)]
    shape = (n, m, int(rng.integers(1, 3)))
    liked = np.arange(m)[:, None] * np.ones(shape)
    kinds = [
        liked + rng.integers(0, 2, shape),
        liked + rng.random(shape),
        0.1 * rng.integers(0, 4, shape) + 1e15 * (liked > 0),
        rng.choice(EXTREMES, shape),
    ]
    weights, sense = kinds[seed // 2 % 4], str(rng.choice(["max", "min"]))
    weights[rng.random(shape) < rng.choice([0, 0.3])] = -np.inf if sense == "max" else np.inf
    return vm.Instance(weights, sense, clusters)


def enumerated(instance, objective):
    """The best (first criterion, sum of gains), or None. -1 leaves a vehicle out."""
    gains = (instance.sign * instance.weights).max(axis=2)
    choices = [[*np.flatnonzero(row > -np.inf), *[-1] * (objective == "partial")] for row in gains]
    tried = np.array(list(itertools.product(*choices)), int).reshape(-1, len(gains))
    for cluster in instance.clusters:
        for i, j in itertools.combinations(cluster, 2):
            tried = tried[(tried[:, i] != tried[:, j]) | (tried[:, i] < 0)]
    whole = [[int(Fraction(g) * 2**1074) if g > -np.inf else 0 for g in row] for row in gains]
    own = np.array([[*row, 0] for row in whole], object)[np.arange(len(gains)), tried]
    first = own.min(axis=1) if objective == "max-min" else (tried >= 0).sum(axis=1)
    best = max(zip(first.tolist(), own.sum(axis=1).tolist(), strict=True), default=None)
    return best and instance.sign * Fraction(best[1], 2**1074)


def assert_proven(instance, objective, solver="auto"):
    asked = {"partial": True} if objective == "partial" else {"objective": objective}
    result, expected = (
        vm.solve(instance, solver, exact=True, **asked),
        enumerated(instance, objective),
    )
    assert result.proof == "certificate", result.message
    if expected is None:
        assert result.status == "infeasible"
        assert infeasibility_fault(instance, result.certificate) is None
    else:
        verdict = vm.verify(instance, result.allocation, result.certificate)
        assert (verdict.optimal, verdict.objective) == (True, expected)
    return result


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
def test_auto_agrees_with_enumeration_and_proves_it(objective):
    results = [assert_proven(small_overlap(seed), objective) for seed in range(64)]
    assert any(result.counts.get("nodes", 0) > 1 for result in results)


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
@pytest.mark.parametrize("solver", ["pulp", "cpsat"])
def test_pulp_and_cpsat_get_the_certificate_too(solver, objective):
    for seed in range(8):
        assert_proven(small_overlap(seed), objective, solver)


@pytest.mark.parametrize("solver", ["auto", "exhaustive", "cpsat"])
def test_partial_allocations_of_disjoint_clusters_agree_with_enumeration(solver):
    for seed in range(64 if solver == "auto" else 16):
        drawn = small_overlap(seed)
        weights = drawn.weights.copy()
        weights[np.random.default_rng(seed).random(weights.shape) < 0.3] = -drawn.sign * np.inf
        halves = [[0], range(1, drawn.vehicles)] if seed % 3 else None
        assert_proven(vm.Instance(weights, drawn.sense, halves), "partial", solver)


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
@pytest.mark.parametrize("branches", [0, 1, 3])
def test_a_search_that_is_cut_short_leaves_a_sound_bound(monkeypatch, objective, branches):
    monkeypatch.setattr(budget, "Budget", lambda deadline, _: Budget(deadline, branches))
    for seed in range(0, 24, 2):
        instance = small_overlap(seed)
        best = pipeline.reference(instance, objective)
        if best.allocation is not None:
            verdict = vm.verify(instance, best.allocation, best.certificate)
            assert verdict.optimal == (best.status == "optimal")
            assert verdict.gap >= 0
            if verdict.bound is not None:
                assert instance.sign * (verdict.bound - enumerated(instance, objective)) >= 0


def test_where_branching_gives_up_cpsat_answers_and_exact_still_proves(monkeypatch):
    monkeypatch.setattr(auto, "BRANCHES", 1)
    five = vm.Instance([[1, 1, 0]] * 5, clusters=[[i, (i + 1) % 5] for i in range(5)])
    plain, exact = vm.solve(five), vm.solve(five, exact=True)
    assert (plain.status, plain.proof, plain.objective) == ("optimal", "search", 4)
    assert (exact.proof, exact.objective) == ("certificate", 4)


def test_splitting_into_parts_changes_no_optimum(monkeypatch):
    monkeypatch.setattr(splitting, "_FEW", 0)
    for seed in range(64, 112):
        assert_proven(small_overlap(seed), "sum")


def test_a_long_chain_is_proven_in_parts():
    instance = vm.generate("chain", 5, 1, clusters=80, overlap=0.8)
    result = vm.solve(instance, exact=True)
    assert (result.proof, result.objective) == ("certificate", vm.solve(instance, "pulp").objective)
    assert 0 < sum(len(tree.vehicles) for tree in result.certificate.trees) < instance.vehicles / 2


def test_many_odd_cycles_cost_their_sum_and_not_their_product():
    cycles = [[5 * c + i, 5 * c + (i + 1) % 5] for c in range(30) for i in range(5)]
    result = vm.solve(vm.Instance([[1, 1, 0]] * 150, clusters=cycles), exact=True)
    assert (result.proof, result.objective) == ("certificate", 30 * 4)
    assert result.counts["nodes"] < 30 * 20


def test_the_search_gets_along_with_other_uses_of_highs():
    def with_two_threads():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        return highs.run()

    five = vm.Instance([[1, 1, 0]] * 5, clusters=[[i, (i + 1) % 5] for i in range(5)])
    assert with_two_threads() == highspy.HighsStatus.kOk
    assert vm.solve(five).counts["nodes"] > 1
    assert vm.solve(five, "pulp", exact=True, threads=2).proof == "certificate"
    assert with_two_threads() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
def test_the_whole_lp_and_dives_at_every_turn_change_no_optimum(monkeypatch, objective):
    monkeypatch.setattr(conflicts, "_DENSE", 0)
    monkeypatch.setattr(turns, "_SHORTEST", -1.0)
    monkeypatch.setattr(branching, "_FEW", 2.5)
    for seed in range(112, 144):
        assert_proven(small_overlap(seed), objective)
