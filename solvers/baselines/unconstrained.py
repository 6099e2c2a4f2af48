"""Problem (1) on all K·N resources: a bound on problem (3) that ignores conflicts."""

import math
from time import perf_counter

import numpy as np
from scipy.optimize import linear_sum_assignment

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.check.checker import conflicts
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.library_assignment import assign_in_time
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after

SETTINGS = {"run": {"assignment": "SciPy's linear_sum_assignment"}}


def run(instance: Instance, options: Options) -> Result:
    """Give each vehicle of a cluster a resource of its own, in whatever subframe."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    resource = np.empty(instance.vehicles, dtype=np.int64)
    for cluster in instance.clusters:
        try:
            costs = _costs(instance, list(cluster))
            served, columns = assign_in_time(linear_sum_assignment, costs, deadline)
        except TimeoutError:
            return _no_bound(Status.TIMEOUT, started, "The time limit came before the bound.")
        except ValueError:  # NaN, which raises the same, cannot be in an instance
            served = columns = np.empty(0, dtype=np.int64)
        if len(served) < len(cluster):
            return _no_bound(Status.INFEASIBLE, started, "No allocation, even with conflicts.")
        resource[list(cluster)] = columns
    solved = perf_counter()
    allocation = Allocation(*np.divmod(resource, instance.subchannels))
    found = len(conflicts(instance, allocation))
    return Result(
        Status.BOUND,
        allocation,
        timings=Timings(solve=solved - started, recover=perf_counter() - solved),
        message=f"A bound that ignores the conflict rule: it has {found} conflict(s).",
        counts={"conflicts": found},
    )


def _costs(instance: Instance, vehicles: list[int]) -> Floats:
    costs = instance.weights[vehicles].reshape(len(vehicles), -1)
    costs *= -instance.sign
    largest = np.abs(costs).max(where=np.isfinite(costs), initial=0.0)
    # SciPy adds costs along paths, and would take an overflow for infeasibility.
    excess = math.frexp(largest)[1] + len(vehicles).bit_length() - 1020
    return np.ldexp(costs, -excess) if excess > 0 else costs


def _no_bound(status: Status, started: float, message: str) -> Result:
    proof = Proof.SEARCH if status is Status.INFEASIBLE else Proof.NONE
    timings = Timings(solve=perf_counter() - started)
    return Result(status, timings=timings, proof=proof, message=message)
