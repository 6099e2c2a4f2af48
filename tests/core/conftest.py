import itertools
import math
from fractions import Fraction

import pytest


def _allocations(instance):
    """The gains of every feasible allocation, from the definition alone."""
    n, m, _ = instance.weights.shape
    sign = 1 if instance.sense == "max" else -1
    options = [
        [
            (a, Fraction(sign * w))
            for a in range(m)
            for w in instance.weights[i, a]
            if math.isfinite(w)
        ]
        for i in range(n)
    ]
    for choice in itertools.product(*options):
        if all(len({choice[i][0] for i in c}) == len(c) for c in instance.clusters):
            yield [gain for _, gain in choice]


@pytest.fixture(scope="session")
def enumerated():
    """The exact optimum by brute force, or None. For max-min, the worst weight and the sum."""

    def optimum(instance, objective="sum"):
        sign = 1 if instance.sense == "max" else -1
        if objective == "sum":
            best = max(map(sum, _allocations(instance)), default=None)
            return None if best is None else sign * best
        best = max(((min(g), sum(g)) for g in _allocations(instance)), default=None)
        return best and (sign * best[0], sign * best[1])

    return optimum
