"""A solver in one file. From the checkout:

v2vmatch compare --solver hungarian --solver examples.my_solver:solve
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

import v2vmatch as vm


def solve(instance: vm.Instance) -> vm.Allocation | None:
    """The usual NumPy and SciPy recipe, for disjoint clusters. None means infeasible."""
    gains = instance.weights if instance.sense == "max" else -instance.weights
    subframe = np.empty(len(gains), dtype=int)
    for cluster in map(list, instance.clusters):
        try:
            subframe[cluster] = linear_sum_assignment(gains[cluster].max(axis=2), maximize=True)[1]
        except ValueError:
            return None
    return vm.Allocation(subframe, gains[np.arange(len(gains)), subframe].argmax(axis=1))
