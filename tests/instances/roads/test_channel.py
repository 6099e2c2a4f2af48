import itertools

import numpy as np
import pytest

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.path_loss import MODELS, PathLoss, winner_b1
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import carried_over, sensed_instance
from v2vmatch.instances.roads.shadowing import shadow
from v2vmatch.instances.roads.snapshot import Snapshot

UNSHADOWED = PathLoss("plain", winner_b1, sigma=0.0)


def on_a_line(period=0, wrap=None, **metres):
    return Snapshot(period, tuple(metres), np.array([[x, 0.0] for x in metres.values()]), wrap)


@pytest.mark.parametrize(
    ("name", "sigma", "metres"), [("highway", 3, 25), ("urban-blocked", 4, 10)]
)
def test_shadowing_keeps_its_sigma_and_decorrelates_exponentially(name, sigma, metres):
    rng, everyone, links = np.random.default_rng(0), np.arange(200), np.triu_indices(200, 1)
    first = shadow(np.full((200, 200), 100.0), None, everyone, MODELS[name], rng)
    second = shadow(np.full((200, 200), 90.0), first, everyone, MODELS[name], rng)
    assert (second.db == second.db.T).all()
    assert [first.db[links].std(), second.db[links].std()] == pytest.approx([sigma] * 2, rel=0.02)
    correlation = np.corrcoef(first.db[links], second.db[links])[0, 1]
    assert correlation == pytest.approx(np.exp(-10 / metres), abs=0.02)


def test_shadowing_follows_the_ids_when_vehicles_come_and_go():
    steps = [on_a_line(0, a=0, b=50, c=90), on_a_line(1, new=0, c=90, b=50)]
    before, after = channels(steps, Scenario())
    assert after.shadowing.db[1, 2] == before.shadowing.db[2, 1]
    assert after.shadowing.db[0, 2] != before.shadowing.db[0, 1]  # in a's place, but not a
    heard = carried_over(after, Allocation([5, 6, 7], [0, 1, 2]))
    assert heard.subframe.tolist() == [-1, 7, 6]


def test_nothing_is_remembered_across_an_empty_road():
    _, later = channels([on_a_line(0, a=0, b=50), on_a_line(9, a=0, b=50)], Scenario())
    assert later.earlier.tolist() == [-1, -1]


def test_the_listener_is_the_farthest_within_reach_or_else_the_nearest():
    (channel,) = channels([on_a_line(a=0, b=50, c=150, d=900)], Scenario())
    assert channel.listener.tolist() == [2, 2, 0, 2]


def test_fading_is_rayleigh_around_the_mean_power():
    scenario = Scenario(subframes=2000, path_loss=UNSHADOWED)
    (channel,) = channels([on_a_line(a=0, b=100)], scenario)
    gain = channel.signal / 10 ** ((23 + 6 - 100.06) / 10)
    assert gain.mean() == pytest.approx(1, abs=0.03)
    assert (gain < 0.1).mean() == pytest.approx(1 - np.exp(-0.1), abs=0.01)


def test_a_weight_counts_what_is_sensed_from_other_clusters_but_not_from_its_own():
    scenario = Scenario(subframes=2, subchannels=2, path_loss=UNSHADOWED)
    (channel,) = channels([on_a_line(a=0, b=100, c=300, d=500)], scenario)
    instance = sensed_instance(channel, Allocation([0, 1, 0, -1], [0, 0, 1, 0]))
    assert instance.clusters == ((0, 1), (2, 3))
    noise, from_c = 10 ** (-104.0 / 10), 10 ** ((29 - 119.14) / 10)
    sensed = np.array([[from_c * 10 ** (-23.05 / 10), from_c], [0, 0]])
    expected = 1.26e6 * np.log2(1 + channel.signal[0] / (noise + sensed))
    assert instance.weights[0] == pytest.approx(expected, rel=2e-3)


def test_the_freeway_has_six_lanes_with_a_mean_gap_of_two_and_a_half_seconds():
    drops = [next(drive(seed, speed=72.0)) for seed in range(100)]
    assert np.mean([len(drop.ids) for drop in drops]) == pytest.approx(6 * 2000 / 50, rel=0.02)
    assert set(drops[0].xy[:, 1]) == {2, 6, 10, 14, 18, 22}


def test_three_lanes_go_each_way_at_the_speed():
    first, second = itertools.islice(drive(0, speed=72.0), 2)
    moved = (second.xy[:, 0] - first.xy[:, 0] + 1000) % 2000 - 1000
    assert moved == pytest.approx(np.where(first.xy[:, 1] < 12, 2.0, -2.0))


def test_the_ends_of_the_freeway_are_joined():
    assert on_a_line(wrap=2000.0, a=10, b=1980).distances()[0, 1] == 30
