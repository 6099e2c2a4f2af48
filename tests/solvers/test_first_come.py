"""Greedy and random, which share one loop."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import first_come
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Status
from v2vmatch.solvers.running import dispatch


def run(name, instance, **options):
    return dispatch.run(instance, name, Options(**options))


def resources(result):
    return tuple(zip(result.allocation.subframe, result.allocation.subchannel, strict=True))


def test_greedy_serves_the_first_vehicle_first_even_when_that_costs_the_sum():
    result = run("greedy", Instance([[[4, 5], [4, 1]], [[9, 1], [1, 2]]]))
    assert resources(result) == ((0, 1), (1, 1))
    assert (result.status, result.objective) == (Status.FEASIBLE, 7)  # the optimum is 13


def test_greedy_takes_the_cheapest_resource_when_minimizing():
    assert run("greedy", Instance([[1, 2], [3, 9]], "min")).objective == 10


def test_greedy_reuses_a_subframe_only_outside_a_vehicles_clusters():
    instance = Instance([[3, 2, 1]] * 4, clusters=[[0, 2], [1, 2], [3]])
    assert run("greedy", instance).allocation.subframe.tolist() == [0, 0, 1, 0]


def test_greedy_at_a_dead_end_does_not_call_the_instance_infeasible():
    result = pipeline.solve(Instance([[2, 1], [1, None]]), "greedy", Options(), exact=True)
    assert (result.status, result.allocation) == (Status.TIMEOUT, None)
    assert "vehicle 1" in result.message
    assert "may still exist" in result.message


def test_random_at_a_dead_end_does_not_call_the_instance_infeasible():
    instance = Instance([[2, 1], [1, None]])
    statuses = {run("random", instance, seed=seed).status for seed in range(40)}
    assert statuses == {Status.FEASIBLE, Status.TIMEOUT}


@pytest.mark.parametrize("name", ["greedy", "random"])
@pytest.mark.parametrize("family", ["independent", "sparse", "junction", "chain", "ring"])
def test_every_allocation_is_allowed_and_free_of_conflicts(name, family):
    for seed in range(5):
        instance = generate(Recipe(family, 10, 7, seed, subframes=80))
        allocation = run(name, instance, seed=seed).allocation
        assert np.isfinite(allocation.pick(instance.weights)).all()
        assert all(len(set(allocation.subframe[list(c)])) == len(c) for c in instance.clusters)


@pytest.mark.parametrize("name", ["greedy", "random"])
def test_the_time_limit_is_honoured_between_vehicles(monkeypatch, name):
    monkeypatch.setattr(first_come, "perf_counter", itertools.count().__next__)
    result = run(name, generate(Recipe("chain", 10, 2)), time_limit=3)
    assert result.status is Status.TIMEOUT
    assert "after 3 of" in result.message


def test_random_depends_on_its_seed_and_not_on_the_weights():
    one, other = (generate(Recipe("independent", 20, 3, seed)) for seed in (1, 2))
    assert run("random", one, seed=7).allocation == run("random", other, seed=7).allocation
    assert run("random", one, seed=7).allocation != run("random", one, seed=8).allocation


@pytest.mark.parametrize("clusters", [None, [[0, 1], [1]]])
def test_random_draws_every_allocation_equally_often(clusters):
    instance = Instance(np.ones((2, 3, 2)), clusters=clusters)
    drawn = Counter(resources(run("random", instance, seed=seed)) for seed in range(1200))
    assert len(drawn) == 3 * 2 * 2**2
    assert chisquare(list(drawn.values())).pvalue > 1e-4
