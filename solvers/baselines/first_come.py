"""Serving vehicles one by one, without ever going back: the loop of greedy and random."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.solvers.result import Result, Status, Timings

# Takes one vehicle's gains by resource, -inf where it may not go, and names a resource.
Choose = Callable[[Floats], int]


def serve_in_order(instance: Instance, choose: Choose, time_limit: float | None) -> Result:
    """Let each vehicle in turn choose among the subframes that its clusters have left."""
    started = perf_counter()
    deadline = math.inf if time_limit is None else started + time_limit
    taken = np.zeros((len(instance.clusters), instance.subframes), dtype=bool)
    subframe, subchannel = np.empty((2, instance.vehicles), dtype=np.int64)
    width, sign, read, trouble = instance.subchannels, float(instance.sign), 0, ""
    for i, clusters in enumerate(memberships(instance)):
        if perf_counter() > deadline:
            trouble = f"The time limit came after {i} of {instance.vehicles} vehicles."
            break
        own = clusters[0] if len(clusters) == 1 else clusters
        grid = instance.weights[i] * sign
        grid[taken[own] if len(clusters) == 1 else taken[own].any(axis=0)] = -math.inf
        gains = grid.ravel()
        read += len(gains)
        resource = choose(gains)
        if gains[resource] == -math.inf:
            trouble = (
                f"Earlier choices left {instance.labels.describe('vehicle', i)} no resource. "
                "An allocation may still exist: try --solver auto."
            )
            break
        subframe[i], subchannel[i] = divmod(resource, width)
        taken[own, resource // width] = True
    timings, counts = Timings(solve=perf_counter() - started), {"weights": read}
    if trouble:
        return Result(Status.TIMEOUT, timings=timings, message=trouble, counts=counts)
    return Result(Status.FEASIBLE, Allocation(subframe, subchannel), None, timings, counts=counts)
