"""What ``auto`` decides and finds on overlapping clusters before any tree is finished."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import v2vmatch as vm
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.solvers.overlap import partial_search, search
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.feasibility import Colouring
from v2vmatch.solvers.overlap.improving import Improver
from v2vmatch.solvers.overlap.problem import reduce_overlap
from v2vmatch.solvers.overlap.whole_lp import lp_prices
from v2vmatch.solvers.running import max_min

ROADS = ["window", "neighbourhood", "grid"]


def road(family, seed, size=6, subframes=7, **more):
    count = 9 if family == "grid" else 30
    return vm.generate(family, size, 2, seed, subframes=subframes, clusters=count, **more)


def conflict_free(instance, subframe):
    held = ([a for a in subframe[list(c)] if a < instance.subframes] for c in instance.clusters)
    return all(len(set(own)) == len(own) for own in held)


def test_a_clique_across_clusters_is_named_with_its_clusters_and_what_it_lacks():
    clusters = [[0, 1, 2], [4, 5], [2, 3], [0, 1, 3], [3, 4]]
    labels = vm.Labels(vehicle=tuple("abcdef"), cluster=tuple("VWXYZ"))
    instance = vm.Instance(np.ones((6, 3)), clusters=clusters, labels=labels)
    for objective in ("sum", "max-min"):
        result = vm.solve(instance, objective=objective, time_limit=60)
        assert (result.status, result.proof) == ("infeasible", "certificate")
        assert result.message.startswith(
            "Infeasible: 4 vehicles ('a', 'b', 'c', 'd') all conflict with each other, through "
            "3 clusters ('V', 'X', 'Y'). They may use only 3 subframe(s): 1 missing."
        )
    roomy = vm.Instance(np.ones((6, 4)), clusters=clusters)
    assert infeasibility_fault(roomy, result.certificate) is not None


def test_a_clique_may_lack_subframes_through_forbidden_edges():
    weights = np.where(np.arange(4) < [[2], [2], [2], [4]], 1.0, -np.inf)
    instance = vm.Instance(weights, clusters=[[0, 1, 3], [1, 2, 3], [0, 2, 3]])
    assert "3 vehicles (0, 1, 2) all conflict" in vm.solve(instance).message


@pytest.mark.parametrize("clusters", [None, [range(8), range(6, 12)], [range(6), range(6, 12)]])
@pytest.mark.parametrize("subframes", [4, 12])
def test_all_vehicles_without_an_allowed_edge_are_counted(clusters, subframes):
    weights = np.ones((12, subframes))
    weights[1:11] = -np.inf
    message = vm.solve(vm.Instance(weights, clusters=clusters)).message
    assert "10 vehicles (1, 2, 3, 4, 5, 6, 7, 8, …) have no allowed resource." in message


def test_full_load_is_decided_without_branching():
    statuses = set()
    for seed in range(8):
        instance = vm.generate("neighbourhood", 20, 1, seed, subframes=20, clusters=150)
        result = search.best_sum(instance, Budget(math.inf, 0))
        statuses.add(result.status)
        if result.allocation is None:
            assert infeasibility_fault(instance, result.certificate) is None
        else:
            assert conflict_free(instance, result.allocation.subframe)
    assert statuses == {"feasible", "infeasible"}


def test_the_tabu_search_finds_a_hidden_colouring_that_dsatur_misses():
    rng = np.random.default_rng(0)
    pairs = itertools.combinations(range(60), 2)
    clusters = [[i, j] for i, j in pairs if (i - j) % 5 and rng.random() < 0.3]
    instance = vm.Instance(np.ones((60, 5)), clusters=clusters)
    colouring = Colouring(reduce_overlap(instance))
    assert len(colouring.left_out)
    colouring.search(100, math.inf)
    assert not len(colouring.left_out)
    assert conflict_free(instance, colouring.best)


@pytest.mark.parametrize("family", ROADS)
def test_dives_alone_come_within_a_thousandth_of_the_optimum(family):
    instance = road(family, 1, 8, 10)
    overlap = reduce_overlap(instance)
    improver = Improver(overlap, Colouring(overlap).best)
    improver.search(lp_prices(overlap, math.inf), math.inf, 30)
    assert conflict_free(instance, improver.best)
    assert improver.found[-1][1] == overlap.value(improver.best)
    assert overlap.value(improver.best) >= 0.999 * vm.solve(instance, "pulp-reduced").objective


def test_an_offer_is_taken_only_where_it_gains_and_fits():
    gains = [[1, 5], [5, 1], [5, 1], [1, 5]]
    overlap = reduce_overlap(vm.Instance(gains, clusters=[[0, 1], [2, 3], [3]]))
    improver = Improver(overlap, np.array([0, 1, 0, 1]))
    improver.offer(np.array([0]), np.array([1]))  # vehicle 1 holds that subframe
    assert improver.best.tolist() == [0, 1, 0, 1]
    improver.offer_all(np.array([1, 0, 1, 0]))
    assert improver.best.tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize("family", ROADS)
def test_the_prices_of_the_whole_lp_give_its_bound(family):
    instance = road(family, 2)
    overlap = reduce_overlap(instance)
    (n, m), member = overlap.gains.shape, overlap.member.toarray()
    rows = np.kron(member.T, np.eye(m)), np.ones(member.shape[1] * m)
    expected = -linprog(
        -overlap.gains.ravel(), *rows, np.kron(np.eye(n), np.ones(m)), np.ones(n)
    ).fun
    assert overlap.bound(lp_prices(overlap, math.inf)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("family", ROADS)
@pytest.mark.parametrize("asked", [{}, {"objective": "max-min"}, {"partial": True}])
def test_auto_proves_what_highs_finds_on_small_roads(family, asked):
    for seed, subframes in enumerate([7, 6, 4]):
        instance = road(family, seed, 5, subframes, whole=seed != 1)
        ours, theirs = (
            vm.solve(instance, s, exact=True, **asked) for s in ("auto", "pulp-reduced")
        )
        assert (ours.proof, ours.status) == ("certificate", theirs.status)
        assert ours.objective == theirs.objective


@pytest.mark.parametrize("branches", [0, 2, math.inf])
def test_where_all_can_be_served_partial_has_the_answer_and_the_bound_of_the_sum(branches):
    instance = vm.generate("ring", 12, 2, seed=3, overlap=0.7)
    whole, partial = (
        find(instance, Budget(math.inf, branches))
        for find in (search.best_sum, partial_search.best_partial)
    )
    first, second = (vm.verify(instance, r.allocation, r.certificate) for r in (whole, partial))
    assert (first.objective, first.bound) == (second.objective, second.bound)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_progress_rises_to_the_objective(sense):
    drawn = road("neighbourhood", 4, 8, 10)
    result = vm.solve(instance := vm.Instance(drawn.weights, sense, drawn.clusters))
    seconds, objectives = np.transpose(result.progress)
    assert len(seconds) > 1
    assert (np.diff(seconds) >= 0).all()
    assert (instance.sign * np.diff(objectives) > 0).all()
    assert objectives[-1] == result.objective


def test_a_warm_start_is_kept_when_there_is_no_time_to_do_better():
    instance = road("window", 5, 8, 10)
    best = vm.solve(instance)
    assert vm.solve(instance, time_limit=1e-9).objective < best.objective
    assert vm.solve(instance, time_limit=1e-9, warm_start=best).objective == best.objective


@pytest.mark.parametrize("asked", [{}, {"objective": "max-min"}, {"partial": True}])
@pytest.mark.parametrize("subframes", [10, 6])
def test_without_time_there_is_still_a_sound_answer(asked, subframes):
    instance = road("window", 6, 8, subframes)
    result = vm.solve(instance, time_limit=1e-9, exact=True, **asked)
    assert result.status == ("feasible" if subframes > 8 or "partial" in asked else "infeasible")


def test_max_min_tries_no_threshold_after_the_deadline():
    asked = []

    def ask(restricted, deadline, start):
        asked.append(vm.Result(vm.Status.TIMEOUT))
        return asked[-1]

    assert max_min.best_worst(road("window", 0), ask, True, deadline=0.0).status == "timeout"
    assert len(asked) == 1
