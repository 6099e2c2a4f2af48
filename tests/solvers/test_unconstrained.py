import itertools

import numpy as np
import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers import stopping
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.verification import verify
from v2vmatch.solvers.result import Options, Status


def bound(instance, **options):
    return pipeline.solve(instance, "unconstrained", Options(**options), exact=True)


def test_two_vehicles_share_the_subframe_that_holds_both_best_rates():
    instance = Instance([[[9, 8], [1, 2]], [[8, 9], [3, 1]]])
    result = bound(instance)
    assert (result.status, result.objective, result.counts) == (Status.BOUND, 18, {"conflicts": 1})
    assert not verify(instance, result.allocation, None, "sum").feasible


def test_it_stays_a_bound_when_it_happens_to_have_no_conflict():
    result = bound(Instance([[2, 1], [1, 2]]))
    assert (result.status, result.counts) == (Status.BOUND, {"conflicts": 0})


@pytest.mark.parametrize(("sense", "best"), [("max", max), ("min", min)])
def test_it_is_the_best_way_to_give_each_vehicle_a_resource_of_its_own(sense, best):
    weights = np.random.default_rng(0).integers(-50, 50, (3, 3, 2))
    flat = weights.reshape(3, 6)
    expected = best(flat[range(3), list(p)].sum() for p in itertools.permutations(range(6), 3))
    assert bound(Instance(weights, sense)).objective == expected


def test_disjoint_clusters_reuse_a_resource_without_conflict():
    result = bound(Instance([[5, 1], [5, 1]], clusters=[[0], [1]]))
    assert (result.objective, result.counts) == (10, {"conflicts": 0})


def test_an_overloaded_cluster_still_has_a_bound_while_there_are_resources():
    assert bound(Instance(np.ones((3, 1, 3)))).counts == {"conflicts": 2}


@pytest.mark.parametrize("weights", [np.ones((3, 1, 2)), [[1, None], [1, None]]])
def test_too_few_resources_are_infeasible_even_with_conflicts(weights):
    assert bound(Instance(weights)).status is Status.INFEASIBLE


def test_weights_near_the_largest_float_are_not_taken_for_infeasibility():
    result = bound(Instance([[1.7e308, -1.7e308], [1.6e308, -1.5e308]]))
    assert result.allocation.subframe.tolist() == [0, 1]


def test_the_time_limit_is_honoured_between_clusters(monkeypatch):
    monkeypatch.setattr(stopping, "perf_counter", itertools.count().__next__)
    instance = Instance(np.ones((5, 1)), clusters=[[i] for i in range(5)])
    assert bound(instance, time_limit=2).status is Status.TIMEOUT


def test_overlapping_clusters_are_declined():
    with pytest.raises(InputError, match="overlap"):
        bound(Instance(np.ones((3, 3)), clusters=[[0, 1], [1, 2]]))
