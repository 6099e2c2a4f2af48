import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import exhaustive
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Proof, Status
from v2vmatch.solvers.running import dispatch

AWKWARD = [0.0, 1.0, -1.0, 0.1, 0.2, 0.3, 2.0**53, -(2.0**53), 1e308, 5e-324, math.nan]


@st.composite
def instances(draw):
    shape = (draw(st.integers(1, 4)), draw(st.integers(1, 4)), draw(st.integers(1, 2)))
    weights = draw(arrays(float, shape, elements=st.sampled_from(AWKWARD), fill=st.nothing()))
    sense = draw(st.sampled_from(["max", "min"]))
    weights[np.isnan(weights)] = -np.inf if sense == "max" else np.inf
    vehicles = range(shape[0])
    clusters = draw(st.lists(st.sets(st.sampled_from(vehicles), min_size=1), max_size=3))
    clusters += [{i} for i in set(vehicles).difference(*clusters)]
    return Instance(weights, sense, clusters)


def every_sum(instance):
    resources = itertools.product(range(instance.subframes), range(instance.subchannels))
    for choice in itertools.product(resources, repeat=instance.vehicles):
        picked = [instance.weights[i, a, k] for i, (a, k) in enumerate(choice)]
        apart = all(len({choice[i][0] for i in c}) == len(c) for c in instance.clusters)
        if apart and np.isfinite(picked).all():
            yield sum(map(Fraction, picked))


def exact(instance, result):
    return sum(map(Fraction, result.allocation.pick(instance.weights)))


def ticking(monkeypatch):
    """A clock that advances a second whenever it is read."""
    monkeypatch.setattr(exhaustive, "perf_counter", itertools.count().__next__)


@pytest.mark.parametrize("prune", [True, False])
@settings(max_examples=120)
@given(instance=instances())
def test_the_optimum_is_exact_for_any_weights_and_any_overlap(instance, prune):
    sums = list(every_sum(instance))
    result = exhaustive.run(instance, Options(), prune)
    if not sums:
        assert (result.status, result.allocation) == (Status.INFEASIBLE, None)
        return
    assert result.status is Status.OPTIMAL
    assert exact(instance, result) == (max if instance.sense == "max" else min)(sums)
    assert all(len(set(result.allocation.subframe[list(c)])) == len(c) for c in instance.clusters)


@pytest.mark.parametrize(("n", "m", "k"), [(1, 1, 1), (3, 3, 3), (5, 5, 2), (6, 6, 1), (3, 5, 2)])
def test_without_pruning_it_reaches_every_allocation_once(n, m, k):
    instance = generate(Recipe("independent", n, k, subframes=m))
    result = exhaustive.run(instance, Options(), prune=False)
    assert result.counts["allocations"] == math.factorial(m) // math.factorial(m - n) * k**n


def test_a_difference_that_float_sums_lose_still_decides():
    instance = Instance([[2.0**60, 2.0**60], [0.0, 1.0]])
    assert exhaustive.run(instance, Options()).allocation.subframe.tolist() == [0, 1]
    instance = Instance([[2.0**60, 2.0**60], [1.0, 0.0]])
    assert exhaustive.run(instance, Options()).allocation.subframe.tolist() == [1, 0]


def test_it_finds_the_known_machol_wien_optimum_at_the_size_of_figure_5():
    result = pipeline.solve(generate(Recipe("machol-wien", 10, 3)), "exhaustive", Options())
    assert (result.status, result.proof) == (Status.OPTIMAL, Proof.CERTIFICATE)
    assert result.objective == 10 * 9 * 8 / 6


def test_three_vehicles_that_all_hear_each_other_cannot_share_two_subframes():
    instance = Instance(np.ones((3, 2)), clusters=[[0, 1], [1, 2], [0, 2]])
    assert dispatch.run(instance, "exhaustive", Options()).status is Status.INFEASIBLE


def test_a_long_chain_of_clusters_needs_no_deep_recursion():
    weights = np.tile([[2.0, 0.0], [0.0, 1.0]], (1000, 1))
    instance = Instance(weights, clusters=[[i, i + 1] for i in range(1999)])
    assert dispatch.run(instance, "exhaustive", Options()).objective == 3000


def test_independent_clusters_add_their_work_and_do_not_multiply_it():
    instance = generate(Recipe("machol-wien", 6, 2, clusters=30))
    assert dispatch.run(instance, "exhaustive", Options()).objective == 30 * 6 * 5 * 4 / 6


@pytest.mark.parametrize(("n", "k", "prune"), [(100, 7, True), (25, 1, True), (10, 3, False)])
def test_a_hopeless_size_is_refused_before_any_search(monkeypatch, n, k, prune):
    monkeypatch.delattr(exhaustive, "_search")
    with pytest.raises(InputError, match=f"{n} vehicles on {n} × {k} .* --solver auto"):
        exhaustive.run(Instance(np.ones((n, n, k))), Options(), prune)


def test_at_the_time_limit_it_returns_the_best_allocation_so_far(monkeypatch):
    ticking(monkeypatch)
    instance = generate(Recipe("machol-wien", 12, 2))
    result = dispatch.run(instance, "exhaustive", Options(time_limit=40))
    assert result.status is Status.FEASIBLE
    assert result.counts["nodes"] <= 40
    assert result.objective > 12 * 11 * 10 / 6


def test_a_time_limit_before_the_first_allocation_is_a_timeout(monkeypatch):
    ticking(monkeypatch)
    result = dispatch.run(Instance(np.ones((12, 12))), "exhaustive", Options(time_limit=4))
    assert (result.status, result.allocation) == (Status.TIMEOUT, None)


def test_ctrl_c_ends_the_search(monkeypatch):
    readings = itertools.count()

    def clock():
        if next(readings) == 50:
            raise KeyboardInterrupt
        return 0.0

    monkeypatch.setattr(exhaustive, "perf_counter", clock)
    with pytest.raises(KeyboardInterrupt):
        dispatch.run(generate(Recipe("machol-wien", 12, 2)), "exhaustive", Options())
