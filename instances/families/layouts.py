"""How generated clusters share vehicles.

Each takes the number of clusters, their size, how many of those are shared, and a generator.
"""

import math

import numpy as np
from numpy.random import Generator

Layout = list[list[int]]


def disjoint(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """No vehicle is shared."""
    return junction(clusters, size, 0, rng)


def junction(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """The same ``shared`` vehicles belong to every cluster."""
    own = size - shared
    return [
        [*range(shared), *range(shared + g * own, shared + (g + 1) * own)] for g in range(clusters)
    ]


def chain(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """Each cluster shares half of ``shared`` with either neighbour."""
    stride = size - shared // 2
    return [list(range(g * stride, g * stride + size)) for g in range(clusters)]


def ring(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """A chain whose last cluster also shares vehicles with the first."""
    total = max(size, clusters * (size - shared // 2))
    return [sorted(i % total for i in cluster) for cluster in chain(clusters, size, shared, rng)]


def window(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """Every run of ``size`` consecutive vehicles."""
    return [list(range(g, g + size)) for g in range(clusters)]


def neighbourhood(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """Random points in a square, each with all within the largest radius that ``size`` allows."""
    from scipy.spatial import KDTree

    points = rng.random((clusters, 2))
    distance, nearest = KDTree(points).query(points, range(1, min(size, clusters) + 2))
    within = np.asarray(distance < np.min(distance, axis=0)[-1])
    return [
        sorted(row[near].tolist()) for row, near in zip(np.asarray(nearest), within, strict=True)
    ]


def grid(clusters: int, size: int, shared: int, rng: Generator) -> Layout:
    """Junctions in rows, as square as can be. A street's ``size // 4`` belong to both its ends."""
    width, street, count = math.isqrt(clusters - 1) + 1, size // 4, 0
    layout: Layout = [[] for _ in range(clusters)]
    for g, junction in enumerate(layout):
        ends = [g + 1] * ((g + 1) % width > 0) + [g + width]
        for other in (h for h in ends if h < clusters):
            junction += range(count, count + street)
            layout[other] += range(count, count + street)
            count += street
        own = size - len(junction)
        junction += range(count, count + own)
        count += own
    return layout
