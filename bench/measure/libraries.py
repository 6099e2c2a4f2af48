"""What ``solve`` is measured against: the NumPy and SciPy recipe, and the assignment libraries."""

import importlib
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from v2vmatch.bench.measure.timing import Call
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.library_assignment import finite_square
from v2vmatch.solvers.assignment.ortools_lsa import assign_arcs
from v2vmatch.solvers.running import registry

OPTIONAL = ("lap", "lapjv", "fastlap")


def recipe(weights: Floats) -> tuple[Ints, Ints]:
    """What people write today."""
    vehicles, subframe = linear_sum_assignment(weights.max(axis=2), maximize=True)
    return subframe, weights[vehicles, subframe].argmax(axis=1)


def bare_calls(instance: Instance) -> dict[str, Call]:
    """Each installed library's bare call on an instance with one subchannel and whole weights.

    Negating, scaling, padding and listing arcs happen here, outside the library's time.
    """
    costs = -instance.gains()[:, :, 0]
    (n, m), calls = costs.shape, {}
    for name in OPTIONAL:
        if registry.find(name).available():
            library = importlib.import_module(f"v2vmatch.solvers.assignment.library_{name}")
            calls[name] = partial(library.assign, finite_square(costs, library.BITS))
    square = np.concatenate([costs, np.zeros((m - n, m))])
    rows, columns = np.nonzero(allowed := square < np.inf)
    arcs = rows.astype(np.int32), columns.astype(np.int32), square[allowed].astype(np.int64)
    return {
        "scipy": lambda: linear_sum_assignment(costs)[1],
        "ortools-lsa": partial(assign_arcs, *arcs, m),
        **calls,
    }
