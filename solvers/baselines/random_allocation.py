"""The paper's random algorithm: a conflict-free allocation that ignores the weights."""

from time import perf_counter

import numpy as np
from numpy.random import Generator

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.baselines.first_come import serve_in_order
from v2vmatch.solvers.result import Options, Result, Status, Timings

SETTINGS = {"run": {"generator": "NumPy PCG64"}}


def run(instance: Instance, options: Options) -> Result:
    """Draw all resources at once, or vehicle by vehicle where that draw is not allowed."""
    started = perf_counter()
    # A stream of its own: generated weights come from default_rng(seed), often the same seed.
    rng = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(1,)))
    crowded = max(map(len, instance.clusters)) > instance.subframes
    if not instance.overlapping and not crowded:
        allocation = _blind_draw(instance, rng)
        picked = allocation.pick(instance.weights)
        if np.isfinite(picked).all():
            timings = Timings(solve=perf_counter() - started)
            counts = {"draws": allocation.subframe.size + allocation.subchannel.size}
            counts["weights"] = picked.size
            return Result(Status.FEASIBLE, allocation, None, timings, counts=counts)
    draws = iter(rng.random(instance.vehicles).tolist())

    def any_allowed(gains: Floats) -> int:
        allowed = np.isfinite(gains).nonzero()[0]
        return int(allowed[int(next(draws) * len(allowed))]) if len(allowed) else 0

    result = serve_in_order(instance, any_allowed, options.time_limit)
    result.timings = Timings(solve=perf_counter() - started)
    result.counts = {"draws": instance.vehicles, **result.counts}
    return result


def _blind_draw(instance: Instance, rng: Generator) -> Allocation:
    """Uniform over the conflict-free allocations of disjoint clusters, in O(vehicles)."""
    subframe = np.empty(instance.vehicles, dtype=np.int64)
    for cluster in instance.clusters:
        subframe[list(cluster)] = rng.choice(instance.subframes, len(cluster), replace=False)
    return Allocation(subframe, rng.integers(instance.subchannels, size=instance.vehicles))
