"""How generated clusters share vehicles. Each takes (clusters, size, shared per cluster)."""

Layout = list[list[int]]


def disjoint(clusters: int, size: int, shared: int) -> Layout:
    """No vehicle is shared."""
    return junction(clusters, size, 0)


def junction(clusters: int, size: int, shared: int) -> Layout:
    """The same ``shared`` vehicles belong to every cluster."""
    own = size - shared
    return [
        [*range(shared), *range(shared + g * own, shared + (g + 1) * own)] for g in range(clusters)
    ]


def chain(clusters: int, size: int, shared: int) -> Layout:
    """Each cluster shares half of ``shared`` with either neighbour."""
    stride = size - shared // 2
    return [list(range(g * stride, g * stride + size)) for g in range(clusters)]


def ring(clusters: int, size: int, shared: int) -> Layout:
    """A chain whose last cluster also shares vehicles with the first."""
    total = max(size, clusters * (size - shared // 2))
    return [sorted(i % total for i in cluster) for cluster in chain(clusters, size, shared)]
