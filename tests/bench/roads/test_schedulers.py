import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import v2vmatch as vm
from v2vmatch.bench.roads.line_up import LineUp, built_in
from v2vmatch.bench.roads.period import run_period
from v2vmatch.bench.schedulers import in_turns
from v2vmatch.bench.schedulers.interface import Proposal, Scheduler
from v2vmatch.bench.schedulers.records import Kind, Tuning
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
def test_every_central_scheduler_serves_everyone_without_a_conflict(
    vehicles, subframes, overlap, seed
):
    channel = freeway(vehicles, seed, subframes=subframes, subchannels=2, overlap=overlap)
    for name in ("greedy", "random", "reuse-distance", "in-turns", "reception"):
        decision = run_period(built_in(Kind(name), Tuning(), channel.scenario), channel, None)
        assert decision.judgement.gap is not None
        for cluster in channel.member:
            assert len(set(decision.allocation.subframe[cluster])) == cluster.sum()


def test_the_gap_on_overlapping_clusters_covers_the_true_optimum():
    channel = freeway(9, subframes=4, subchannels=2, overlap=0.5)
    assert channel.member.sum(axis=0).max() > 1
    solvers = LineUp(None, ["lagrangian", "exhaustive"]).start(channel.scenario)
    fast, exact = (run_period(solver, channel, None).judgement for solver in solvers)
    assert fast.objective <= exact.objective <= fast.objective + fast.gap


@pytest.mark.parametrize(
    ("solver", "overlap"), [("hungarian", 0), ("auto", 0), ("lagrangian", 0.4)]
)
def test_a_built_in_solver_that_returns_a_poor_allocation_is_caught(spoil, solver, overlap):
    spoil(solver)
    options = {"subframes": 30, "cluster_size": 20, "overlap": overlap, "periods": 2, "speed": 300}
    totals = vm.simulate(None, [solver], **options).outcomes[0]
    assert (totals.rejected, totals.proven) == (2, 0)
    assert "It says optimal, but" in totals.fault


@pytest.mark.parametrize("conflict_free", [True, False])
def test_a_scheduler_is_asked_once_and_its_conflicts_are_aired_only_if_allowed(conflict_free):
    crowded, calls = Allocation([0, 0, 0], [0, 1, 0]), []

    def crowd(channel, last):
        calls.append(channel)
        return Proposal(Result(Status.FEASIBLE, crowded), 0.0)

    decision = run_period(Scheduler("crowd", Kind.OWN, crowd, conflict_free), freeway(3), None)
    assert (len(calls), decision.conflicts) == (1, 2)
    assert (decision.allocation != crowded) == conflict_free
    assert (decision.judgement.standing == "wrong") == conflict_free


def test_the_default_solver_suits_the_clusters():
    firsts = [LineUp().start(Scenario(overlap=overlap))[0].name for overlap in (0, 0.3)]
    assert firsts == ["auto", "lagrangian"]


@pytest.mark.parametrize(
    ("solver", "overlap", "message"),
    [
        ("greedy", False, "name of a scheduler"),
        ("random=mine:solve", False, "name of a scheduler"),
        ("unconstrained", False, "allows conflicts"),
        ("hungarian", True, "needs disjoint clusters"),
        ("best", False, "no solver 'best'"),
    ],
)
def test_a_solver_that_does_not_fit_is_refused(solver, overlap, message):
    with pytest.raises(InputError, match=message):
        LineUp(solver).start(Scenario(overlap=0.3 * overlap))


pytestmark = pytest.mark.filterwarnings("ignore:.* failed in:RuntimeWarning")
SMALL = {"periods": 3, "speed": 300, "subframes": 20, "subchannels": 2}


def test_a_solver_runs_first_and_then_the_chosen_schedulers():
    run = vm.simulate(None, ["mode2", "auction"], solver="hungarian", **SMALL)
    assert [totals.scheduler for totals in run.outcomes] == ["hungarian", "mode2", "auction"]


def test_a_users_function_keeps_state_and_cannot_change_the_others_run():
    calls = []

    def meddle(period):
        calls.append((period.number, dict(period.state), period.last.subframe[0]))
        period.state["seen"] = period.number
        period.mean_power[:] = period.distance[:] = period.xy[:] = 0
        return [period.number] * len(period.ids), [0] * len(period.ids)

    own, beside = vm.simulate(None, [meddle, "reception"], **SMALL).outcomes
    assert calls[1:] == [(1, {"seen": 0}, 0), (2, {"seen": 1}, 1)]
    assert (own.scheduler, own.reception_ratio, own.rejected) == ("meddle", 0, 0)
    assert beside.by_distance == vm.simulate(None, ["reception"], **SMALL).outcomes[0].by_distance


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda period: 1 / 0, "failed in period 0: ZeroDivisionError"),
        (lambda period: None, "must return an Allocation"),
        (lambda period: ([0], [0]), "has 1 vehicles"),
        (lambda period: ([20] * len(period.ids), [0] * len(period.ids)), "No such resource"),
    ],
)
def test_a_users_function_that_fails_is_reported(function, fault):
    (totals,) = vm.simulate(None, [function], **SMALL).outcomes
    assert totals.rejected == 3
    assert fault in totals.fault


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"schedulers": "mode4"}, "give a list"),
        ({"schedulers": []}, "list is empty"),
        ({"schedulers": [3]}, "no scheduler 3"),
        ({"trace": 3}, "Give a path"),
        ({"subframes": 2.5}, "subframes: found 2.5"),
        ({"speed": "70"}, "speed: found '70'"),
        ({"power_levels": "23,17"}, "power levels: found '23,17'"),
        ({"counter": 5}, "the fewest and the most"),
    ],
)
def test_a_wrong_type_from_python_is_an_input_error(options, message):
    with pytest.raises(vm.InputError, match=message):
        vm.simulate(**options)
