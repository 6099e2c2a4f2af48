import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import random_start
from v2vmatch.instances.roads.snapshot import Snapshot


def channel_at(xy, **scenario):
    snapshot = Snapshot(0, tuple(map(str, range(len(xy)))), np.array(xy, dtype=float))
    return next(channels([snapshot], Scenario(**scenario)))


def clusters(channel):
    return sorted(np.flatnonzero(row).tolist() for row in channel.member)


def test_neighbours_along_a_slanted_road_share_a_cluster():
    xy = [(step * 30, -step * 40) for step in (0, 5, 1, 4, 2, 3)]
    assert clusters(channel_at(xy, subframes=2)) == [[0, 2], [1, 3], [4, 5]]


def test_the_vehicles_at_a_border_belong_to_both_clusters():
    xy = [(10 * step, 0) for step in range(8)]
    found = clusters(channel_at(xy, subframes=5, overlap=0.4))
    assert found == [[0, 1, 2, 3, 4], [3, 4, 5, 6, 7]]


def test_clusters_out_of_reach_of_each_other_share_nobody():
    xy = [(x, 0) for x in (0, 10, 20, 30, 900, 910, 920, 930)]
    assert clusters(channel_at(xy, subframes=5, overlap=0.4)) == [[0, 1, 2, 3], [4, 5, 6, 7]]


@given(
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 200)), min_size=1, max_size=60),
    st.integers(1, 12),
    st.integers(1, 15),
    st.sampled_from([0, 0.2, 0.5, 1]),
)
def test_no_cluster_outgrows_the_subframes_and_an_allocation_exists(xy, subframes, size, overlap):
    channel = channel_at(xy, subframes=subframes, cluster_size=size, overlap=overlap)
    memberships = channel.member.sum(axis=0)
    assert memberships.min() >= 1
    assert overlap or memberships.max() == 1
    subframe = random_start(channel).subframe
    for cluster in clusters(channel):
        assert 1 <= len(set(subframe[cluster])) == len(cluster) <= min(subframes, size)
