"""The order in which exhaustive search takes the vehicles, and whether it can hope to finish."""

import math
from collections import Counter

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, memberships

MAX_STEPS = 100_000_000
MAX_STORED = 1_500_000


def plan(instance: Instance, prune: bool) -> list[list[int]]:
    """Groups of vehicles that no cluster joins, each in search order. Refuses hopeless sizes."""
    clusters_of = memberships(instance)
    groups = _groups(instance, clusters_of)
    steps = 0
    for group in groups:
        steps += _worst_steps(instance, group, clusters_of, prune, MAX_STEPS - steps)
    return groups


def _groups(instance: Instance, clusters_of: list[list[int]]) -> list[list[int]]:
    """Cluster after neighbouring cluster, so that few are half allocated at any time."""
    groups, seen = [], set()
    for first in range(len(instance.clusters)):
        order: dict[int, None] = {}
        waiting = [first]
        while waiting:
            if (g := waiting.pop()) not in seen:
                seen.add(g)
                fresh = [i for i in instance.clusters[g] if i not in order]
                order.update(dict.fromkeys(fresh))
                waiting.extend(h for i in fresh for h in clusters_of[i])
        if order:
            groups.append(list(order))
    return groups


def _worst_steps(
    instance: Instance, group: list[int], clusters_of: list[list[int]], prune: bool, budget: int
) -> int:
    """The most edges that the search of one group can look at."""
    waiting = Counter(g for i in group for g in clusters_of[i])
    placed: Counter[frozenset[int]] = Counter()  # by the clusters that still have vehicles to come
    nodes, steps, stored = 1, 0, 0
    for i in group:
        allowed = np.isfinite(instance.weights[i])
        edges = int(allowed.sum())
        steps += nodes * edges
        stored += edges + (nodes if prune else 0)
        if steps > budget or stored > MAX_STORED:
            raise InputError(
                f"exhaustive: {instance.vehicles} vehicles on {instance.subframes} × "
                f"{instance.subchannels} resources are too many to enumerate. Use --solver auto."
            )
        waiting.subtract(clusters_of[i])
        placed[frozenset(clusters_of[i])] += 1
        placed = _without(placed, {g for g in clusters_of[i] if not waiting[g]})
        if prune:
            patterns = math.prod(math.comb(instance.subframes, n) for n in placed.values())
            nodes = min(nodes * int(allowed.any(axis=1).sum()), patterns)
        else:
            nodes *= edges
    return steps


def _without(placed: Counter[frozenset[int]], finished: set[int]) -> Counter[frozenset[int]]:
    """The same vehicles, once the finished clusters no longer tell them apart."""
    merged: Counter[frozenset[int]] = Counter()
    for clusters, count in placed.items():
        if clusters - finished:
            merged[clusters - finished] += count
    return merged
