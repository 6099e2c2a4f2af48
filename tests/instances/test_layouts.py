"""The layouts of roads, against their definitions."""

from collections import Counter

import numpy as np
import pytest

import v2vmatch as vm


def test_a_window_is_every_run_of_consecutive_vehicles():
    assert vm.generate("window", 3, clusters=3).clusters == ((0, 1, 2), (1, 2, 3), (2, 3, 4))


@pytest.mark.parametrize(("size", "count"), [(1, 5), (6, 40), (5, 6), (5, 5), (9, 1)])
def test_a_neighbourhood_has_the_largest_radius_that_its_size_allows(size, count):
    points = np.random.default_rng(3).random((count, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    radius = max(r for r in distance.ravel() if (distance <= r).sum(axis=1).max() <= size)
    expected = tuple(tuple(np.flatnonzero(row <= radius)) for row in distance)
    assert vm.generate("neighbourhood", size, 1, 3, clusters=count).clusters == expected


def test_a_grid_shares_each_street_between_its_two_ends():
    instance = vm.generate("grid", 40, 1, clusters=16)
    assert (instance.vehicles, set(map(len, instance.clusters))) == (400, {40})
    assert max(Counter(i for cluster in instance.clusters for i in cluster).values()) == 2
    shared = [len(set(instance.clusters[7]) & set(other)) for other in instance.clusters]
    assert shared == [0, 0, 0, 10, 0, 0, 10, 40, 0, 0, 0, 10, 0, 0, 0, 0]


def test_road_weights_have_the_three_effects():
    rates = vm.generate("window", 300, 3, clusters=1, whole=False).weights
    sinr = 10 * np.log10(2 ** (rates / 1.26e6) - 1)
    vehicle, subframe = sinr.mean(axis=(1, 2)), sinr.mean(axis=(0, 2))
    edge = sinr - vehicle[:, None, None] - subframe[:, None]
    assert (vehicle.std(), subframe.std(), edge.std()) == pytest.approx((4, 3, 1.5), rel=0.1)


def test_clusters_that_would_fill_the_memory_are_refused():
    with pytest.raises(vm.InputError, match="would list 10,000,000,000 vehicles"):
        vm.generate("window", 10**5, 1, subframes=1, clusters=10**5)
