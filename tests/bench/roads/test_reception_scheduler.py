import itertools
from dataclasses import replace

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.roads.line_up import built_in
from v2vmatch.bench.roads.period import run_period
from v2vmatch.bench.schedulers.reception import step
from v2vmatch.bench.schedulers.reception_weights import ReceptionWeights
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.instances.roads.channel import Channel, channels
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.path_loss import PathLoss, winner_b1
from v2vmatch.instances.roads.reception import ReceptionResult, expected_receptions, receive
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import random_start, repaired
from v2vmatch.instances.roads.snapshot import Snapshot

LEVELS = np.array([1.0, 0.1])


def freeway(vehicles, seed=0, speed=200, **scenario):
    return next(channels(drive(seed, speed, vehicles), Scenario(seed=seed, **scenario)))


def weights_of(channel):
    return ReceptionWeights(channel.distance, channel.power, channel.scenario, LEVELS)


def conflict_free(channel, subframe):
    return all(len(set(subframe[cluster])) == cluster.sum() for cluster in channel.member)


def allocations(kind, periods):
    scheduler, last = built_in(kind, Tuning(), periods[0].scenario), random_start(periods[0])
    return [last := scheduler.allocate(channel, last).result.allocation for channel in periods]


def test_the_expected_receptions_match_a_monte_carlo_count():
    channel = freeway(12, subframes=4, subchannels=2, reach=400)
    allocation, rng = random_start(channel), np.random.default_rng(0)
    gain = rng.choice(LEVELS, 12)
    near = (channel.distance <= 400) & ~np.eye(12, dtype=bool)
    results = (receive(channel, allocation, gain[:, None] * channel.fade(rng)) for _ in range(800))
    counts = [(heard.result[near] == ReceptionResult.RECEIVED).sum() for heard in results]
    error = np.std(counts) / len(counts) ** 0.5
    expected = expected_receptions(channel, allocation, gain)
    assert expected == pytest.approx(np.mean(counts), abs=3 * error)
    assert expected_receptions(channel, None, gain) > expected + 100 * error


def test_a_weight_is_what_its_edge_adds_to_the_expected_receptions():
    # Long enough that some harm is small, and takes the kernel's linear shortcut.
    channel = freeway(60, subframes=12, subchannels=6)
    allocation, rng = random_start(channel), np.random.default_rng(0)
    level, cluster = rng.integers(2, size=60), np.flatnonzero(channel.member[1])
    weights = weights_of(channel).of(cluster, allocation, level)
    roomy = replace(channel, scenario=replace(channel.scenario, subframes=13))

    def expected(i, a, choice):
        """The rest of the cluster is silent in a spare subframe, and so is i if a is 12."""
        subframe, subchannel = allocation.subframe.copy(), allocation.subchannel.copy()
        gain = LEVELS[level]
        subframe[cluster], gain[cluster] = 12, 0
        subframe[i], subchannel[i], gain[i] = a, choice % 6, LEVELS[choice // 6] * (a < 12)
        return expected_receptions(roomy, Allocation(subframe, subchannel), gain)

    for row, a, choice in rng.integers(12, size=(150, 3)):
        added = expected(cluster[row], a, choice) - expected(cluster[row], 12, 0)
        assert weights[row, a, choice] == pytest.approx(added, abs=1e-5)


@pytest.mark.parametrize(("seed", "overlap"), [(0, 0), (1, 0), (2, 0.5)])
def test_a_clusters_step_matches_enumeration(seed, overlap):
    channel = freeway(8, seed, subframes=3, subchannels=2, overlap=overlap)
    assert (channel.member[1] & (channel.member.sum(axis=0) > 1)).any() == bool(overlap)
    start, cluster = random_start(channel), np.flatnonzero(channel.member[1])
    subframe, subchannel, gain = start.subframe.copy(), start.subchannel.copy(), np.ones(8)
    values = []
    for order in itertools.permutations(range(3), len(cluster)):
        subframe[cluster] = order
        for choice in itertools.product(range(4), repeat=len(cluster)):
            subchannel[cluster], gain[cluster] = np.mod(choice, 2), LEVELS[np.array(choice) // 2]
            if conflict_free(channel, subframe):
                values.append(expected_receptions(channel, Allocation(subframe, subchannel), gain))
    found, level = step(weights_of(channel), channel.member, 1, start, np.zeros(8, int))
    assert conflict_free(channel, found.subframe)
    assert expected_receptions(channel, found, LEVELS[level]) == pytest.approx(
        max(values), abs=1e-4
    )


@pytest.mark.parametrize("overlap", [0, 0.4])
def test_no_step_lowers_the_expected_receptions_or_passes_the_bound(overlap):
    channel = freeway(70, subframes=14, subchannels=2, overlap=overlap)
    allocation, level, weights = random_start(channel), np.zeros(70, int), weights_of(channel)
    values = [expected_receptions(channel, allocation, LEVELS[level])]
    for g in list(range(len(channel.member))) * 3:
        allocation, level = step(weights, channel.member, g, allocation, level)
        assert conflict_free(channel, allocation.subframe)
        values.append(expected_receptions(channel, allocation, LEVELS[level]))
        allocation = weights.with_better_subchannels(allocation, level, 1e-5)
        values.append(expected_receptions(channel, allocation, LEVELS[level]))
    assert values == sorted(values)
    assert 1.1 * values[0] < values[-1] < expected_receptions(channel, None, np.ones(70))


def test_the_senders_of_a_subframe_find_subchannels_that_no_single_change_reaches():
    # Six senders on a ring, each with a neighbour who listens. The best pattern repeats 0, 1, 2.
    x = np.concatenate([300.0 * np.arange(6), 300.0 * np.arange(6) + 60])
    road = Snapshot(0, tuple("abcdefghijkl"), np.column_stack([x, np.zeros(12)]), wrap=1800)
    channel = next(channels([road], Scenario(7, 3, path_loss=PathLoss("plain", winner_b1, 0.0))))

    def allocation(pattern):
        return Allocation([0] * 6 + [1, 2, 3, 4, 5, 6], [*pattern, 0, 0, 0, 0, 0, 0])

    value = {
        pattern: expected_receptions(channel, allocation(pattern), np.ones(12))
        for pattern in itertools.product(range(3), repeat=6)
    }
    stuck = min(
        (
            p
            for p in value
            if all(value[(*p[:i], k, *p[i + 1 :])] <= value[p] for i in range(6) for k in range(3))
        ),
        key=value.get,
    )
    found = weights_of(channel).with_better_subchannels(allocation(stuck), np.zeros(12, int), 1e-5)
    assert value[stuck] + 1e-4 < value[tuple(found.subchannel[:6])]
    assert value[tuple(found.subchannel[:6])] == pytest.approx(max(value.values()), abs=1e-6)


def test_the_start_keeps_every_resource_that_is_no_conflict():
    channel = freeway(4, subframes=5)
    found = repaired(channel, Allocation([3, 3, 1, -1], [6, 6, 2, 0]))
    assert conflict_free(channel, found.subframe)
    assert (found.subframe[2], found.subchannel[2], sum(found.subframe[:2] == 3)) == (1, 2, 1)


def test_it_never_looks_at_the_fading(monkeypatch):
    channel = freeway(30, subframes=10, subchannels=2)
    seen = allocations(Kind.RECEPTION, [channel])
    for fading in ("signal", "faded", "fade"):
        monkeypatch.setattr(Channel, fading, property(lambda _: pytest.fail("it looked")))
    assert allocations(Kind.RECEPTION, [replace(channel)]) == seen
    with pytest.raises(pytest.fail.Exception):
        allocations(Kind.IN_TURNS, [replace(channel)])


def test_with_positions_alone_it_does_not_know_the_shadowing():
    channel = freeway(30, subframes=10, subchannels=2)
    other = replace(channel, shadowing=replace(channel.shadowing, db=-channel.shadowing.db))
    for kind, same in ((Kind.RECEPTION_POSITIONS, True), (Kind.RECEPTION, False)):
        assert (allocations(kind, [channel]) == allocations(kind, [other])) == same


def test_with_old_positions_it_learns_of_a_move_a_second_late():
    # The outer two should share a subframe. From period 3 on, a and b have changed places.
    def snapshot(period):
        x = [0, 150, 300, 450] if period < 3 else [150, 0, 300, 450]
        return Snapshot(period, tuple("abcd"), np.column_stack([x, np.zeros(4)]))

    scenario = Scenario(2, 1, path_loss=PathLoss("plain", winner_b1, sigma=0.0))
    periods = list(channels(map(snapshot, range(15)), scenario))
    for kind, when in ((Kind.RECEPTION_POSITIONS, 3), (Kind.RECEPTION_OLD_POSITIONS, 13)):
        a_with_d = [found.subframe[0] == found.subframe[3] for found in allocations(kind, periods)]
        assert a_with_d == [True] * when + [False] * (15 - when)


def test_the_chosen_power_goes_on_the_air():
    channel = freeway(30, subframes=10, subchannels=2)
    scheduler = built_in(Kind.RECEPTION, Tuning(power_levels=(13.0, 23.0)), channel.scenario)
    decision = run_period(scheduler, channel, None)
    assert set(decision.gain.round(9)) == {0.1, 1}
    ratio = decision.reception.power[1:, 0] / channel.faded[1:, 0]
    others = channel.listener[1:] != 0
    assert ratio[others] == pytest.approx(decision.gain[1:][others])


def test_it_loses_far_fewer_messages_than_the_baselines_on_bologna(shared_file):
    trace, names = shared_file("bologna-acosta.fcd.xml.gz"), ["reuse-distance", "in-turns"]
    run = vm.simulate(trace, [*names, "reception"], subchannels=3, periods=3, seed=7)
    *baselines, ours = (totals.within_reach.avoidable for totals in run.outcomes)
    assert 15 * ours < min(baselines)
