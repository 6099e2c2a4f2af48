import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from v2vmatch.bench.roads.road import Road
from v2vmatch.bench.roads.schedulers import BASELINES, decide, line_up
from v2vmatch.bench.roads.simulation import simulate
from v2vmatch.bench.schedulers import in_turns
from v2vmatch.bench.schedulers.interface import Proposal, Scheduler
from v2vmatch.bench.schedulers.reuse_distance import reuse_distance
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import sensed_instance
from v2vmatch.solvers.result import Result, Status


class InIndexOrder:
    """A generator that visits vehicles in order, and breaks ties towards the first."""

    permutation = staticmethod(np.arange)
    random = staticmethod(np.zeros)


def reuse(metres, clusters, subframes, subchannels):
    distance = np.abs(np.subtract.outer(metres, metres)).astype(float)
    member = np.array([[i in cluster for i in range(len(metres))] for cluster in clusters])
    found = reuse_distance(distance, member, subframes, subchannels, InIndexOrder)
    return found.subframe.tolist(), found.subchannel.tolist()


def freeway(vehicles, seed=0, **scenario):
    return next(channels(drive(seed, vehicles=vehicles), Scenario(seed=seed, **scenario)))


def test_reuse_distance_takes_an_unused_subframe_or_else_the_farthest_users():
    # The third is 900 m from the first and 100 m from the second. The last is 10 m from the first.
    assert reuse([0, 800, 900, 10], [[0], [1], [2], [3]], 2, 1)[0] == [0, 1, 0, 1]


def test_reuse_distance_picks_the_subchannel_by_the_same_rule():
    assert reuse([0, 800, 900, 10], [[0], [1], [2], [3]], 1, 2)[1] == [0, 1, 0, 1]


def test_reuse_distance_leaves_a_subframe_of_its_own_cluster_however_far_its_user():
    assert reuse([0, 800, 900], [[0, 2], [1]], 2, 1)[0] == [0, 1, 1]


def test_in_turns_the_last_cluster_is_optimal_under_the_interference_that_it_will_meet():
    channel = freeway(8, subframes=4, subchannels=2)
    allocation = in_turns.allocate(channel, None).result.allocation
    weights, last = sensed_instance(channel, allocation).weights, channel.member[-1]
    gains = weights[last].max(axis=2)
    best = max(gains[range(4), order].sum() for order in itertools.permutations(range(4)))
    assert allocation.pick(weights)[last].sum() == best


@settings(max_examples=15)
@given(st.integers(1, 30), st.integers(1, 8), st.sampled_from([0, 0.3, 1]), st.integers(0, 99))
def test_every_baseline_serves_everyone_without_a_conflict(vehicles, subframes, overlap, seed):
    channel = freeway(vehicles, seed, subframes=subframes, subchannels=2, overlap=overlap)
    for name, allocate in BASELINES.items():
        decision = decide(Scheduler(name, allocate), channel, None)
        assert decision.judgement.gap is not None
        for cluster in channel.member:
            assert len(set(decision.allocation.subframe[cluster])) == cluster.sum()


def test_the_gap_on_overlapping_clusters_covers_the_true_optimum():
    channel = freeway(9, subframes=4, subchannels=2, overlap=0.5)
    assert channel.member.sum(axis=0).max() > 1
    fast, exact = (
        decide(line_up(s, True, None)[0], channel, None).judgement
        for s in ("lagrangian", "exhaustive")
    )
    assert fast.objective <= exact.objective <= fast.objective + fast.gap


@pytest.mark.parametrize(
    ("solver", "overlap"), [("hungarian", 0), ("auto", 0), ("lagrangian", 0.4)]
)
def test_a_built_in_solver_that_returns_a_poor_allocation_is_caught(spoil, solver, overlap):
    spoil(solver)
    scenario = Scenario(subframes=30, cluster_size=20, overlap=overlap)
    totals = simulate(Road(periods=2, speed=300), scenario, solver).outcomes[0]
    assert (totals.rejected, totals.proven) == (2, 0)
    assert "It says optimal, but" in totals.fault


@pytest.mark.parametrize("conflict_free", [True, False])
def test_a_scheduler_is_asked_once_and_its_conflicts_are_aired_only_if_allowed(conflict_free):
    crowded, calls = Allocation([0, 0, 0], [0, 1, 0]), []

    def crowd(channel, last):
        calls.append(channel)
        return Proposal(Result(Status.FEASIBLE, crowded), 0.0)

    decision = decide(Scheduler("crowd", crowd, conflict_free), freeway(3), None)
    assert (len(calls), decision.conflicts) == (1, 2)
    assert (decision.allocation != crowded) == conflict_free
    assert (decision.judgement.standing == "wrong") == conflict_free


def test_the_default_solver_suits_the_clusters():
    assert [line_up(None, overlap, None)[0].name for overlap in (False, True)] == [
        "auto",
        "lagrangian",
    ]


@pytest.mark.parametrize(
    ("solver", "overlap", "message"),
    [
        ("greedy", False, "baselines always run"),
        ("random=mine:solve", False, "baselines always run"),
        ("unconstrained", False, "allows conflicts"),
        ("hungarian", True, "needs disjoint clusters"),
        ("best", False, "no solver 'best'"),
    ],
)
def test_a_solver_that_does_not_fit_is_refused(solver, overlap, message):
    with pytest.raises(InputError, match=message):
        line_up(solver, overlap, None)
