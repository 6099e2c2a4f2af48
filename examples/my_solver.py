"""A solver in one file. From the checkout:

v2vmatch compare --solver hungarian --solver examples.my_solver:solve
"""

from scipy.optimize import linear_sum_assignment

import v2vmatch as vm


def solve(instance: vm.Instance) -> vm.Allocation:
    """The usual NumPy and SciPy recipe, for one cluster."""
    gains = instance.weights if instance.sense == "max" else -instance.weights
    vehicles, subframe = linear_sum_assignment(gains.max(axis=2), maximize=True)
    return vm.Allocation(subframe, gains[vehicles, subframe].argmax(axis=1))
