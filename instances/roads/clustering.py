"""Clusters from positions. None outgrows the subframes, and an allocation always exists."""

import math

import numpy as np

from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.instances.roads.scenario import Scenario


def form_clusters(xy: Floats, distance: Floats, scenario: Scenario) -> Bools:
    """Whether each cluster (row) holds each vehicle (column)."""
    vehicles, capacity = len(xy), scenario.capacity
    quota = min(round(scenario.overlap * capacity), scenario.subframes // 2)
    # Half of a cluster's shared vehicles are its own; the other half need room.
    core = capacity if vehicles <= capacity else max(1, capacity - (quota + 1) // 2)
    cores = _bisect(xy, np.arange(vehicles), math.ceil(vehicles / core))
    member = np.zeros((len(cores), vehicles), dtype=bool)
    for g, own in enumerate(cores):
        member[g, own] = True
    if quota:
        _share_borders(member, distance, quota, scenario)
    return member


def _bisect(xy: Floats, vehicles: Ints, parts: int) -> list[Ints]:
    """Cut across the direction of greatest spread, into parts of equal size."""
    if parts == 1:
        return [vehicles]
    east, north = (xy[vehicles] - xy[vehicles].mean(axis=0)).T
    angle = math.atan2(2 * east @ north, east @ east - north @ north) / 2
    ordered = vehicles[np.argsort(east * math.cos(angle) + north * math.sin(angle), kind="stable")]
    first = parts // 2
    cut = len(vehicles) * first // parts
    return _bisect(xy, ordered[:cut], first) + _bisect(xy, ordered[cut:], parts - first)


def _share_borders(member: Bools, distance: Floats, quota: int, scenario: Scenario) -> None:
    """Let vehicles join the clusters within their reach, the nearest first.

    A cluster holds at most ``quota`` shared vehicles, and a vehicle joins at most
    ``subframes // quota`` clusters. So a shared vehicle conflicts with fewer shared vehicles than
    there are subframes, and serving the shared vehicles first never runs out of subframes.
    """
    gap = np.array([distance[own].min(axis=0) for own in member])
    clusters, vehicles = np.nonzero(~member & (gap <= scenario.reach))
    order = np.argsort(gap[clusters, vehicles], kind="stable")
    home, size = member.argmax(axis=0).tolist(), member.sum(axis=1).tolist()
    shared, joined = [0] * len(size), [1] * len(home)
    for g, i in zip(clusters[order].tolist(), vehicles[order].tolist(), strict=True):
        affected = (g, home[i]) if joined[i] == 1 else (g,)
        room = size[g] < scenario.capacity and joined[i] < scenario.subframes // quota
        if room and all(shared[h] < quota for h in affected):
            member[g, i] = True
            size[g] += 1
            joined[i] += 1
            for h in affected:
                shared[h] += 1


def shared_first(member: Bools, rng: np.random.Generator) -> Ints:
    """A random order of the vehicles in which a conflict-free subframe is always left."""
    order = rng.permutation(member.shape[1])
    return order[np.argsort(member.sum(axis=0)[order] == 1, kind="stable")]
