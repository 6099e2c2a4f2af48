"""The reference answer that every solver is judged by."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.solvers.assignment.exact_finish import finish
from v2vmatch.solvers.assignment.matching import cluster_gains, members
from v2vmatch.solvers.result import Options, Proof, Result
from v2vmatch.solvers.running import dispatch
from v2vmatch.solvers.stopping import deadline_after


def certify(instance: Instance, time_limit: float | None = None) -> Result:
    """The exact optimum with its certificate, or the certificate of infeasibility.

    Where clusters overlap, the certificate is the best bound found and may leave a gap. Only
    there does the time limit apply, to the LP that sharpens the bound.
    """
    if instance.overlapping:
        from v2vmatch.solvers.overlap.bound import sharpen

        fast = dispatch.run(instance, "lagrangian", Options())
        return sharpen(instance, fast, deadline_after(time_limit))
    return finish_exactly(instance, dispatch.run(instance, "auto", Options(threads=1)))


def finish_exactly(instance: Instance, result: Result) -> Result:
    """Close the gap that rounding left in a result with prices, on disjoint clusters."""
    if result.allocation is None or not isinstance(result.certificate, Certificate):
        return result
    started = perf_counter()
    subframe, prices = result.allocation.subframe.copy(), []
    for vehicles, price in zip(members(instance), result.certificate.rounded(), strict=True):
        gains, ordinary = cluster_gains(instance.weights, vehicles, instance.sign)
        subframe[vehicles], exact_price = finish(gains, subframe[vehicles], price, ordinary)
        prices.append(exact_price)
    allocation = Allocation(subframe, recover(instance.weights, instance.sense, subframe))
    floats = all(isinstance(price, np.ndarray) for price in prices)
    return replace(
        result,
        allocation=allocation,
        objective=dispatch.rounded_sum(allocation.pick(instance.weights)),
        certificate=Certificate(np.array(prices) if floats else prices),
        proof=Proof.CERTIFICATE,
        timings=result.timings._replace(prove=perf_counter() - started),
    )
