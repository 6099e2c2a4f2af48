"""Form (6) with another library's assignment routine in the middle."""

import math
from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import HEADROOM, recover, reduce
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import (
    BRIEF,
    Answer,
    call_abandonably,
    check_deadline,
    deadline_after,
)

# Takes costs to minimize (+inf forbids). Gives each row's column, or None if it is infeasible,
# and how far its own rounding of the costs may leave that from the optimum.
Assign = Callable[[Floats], tuple[Ints | None, float]]
_SMALL = 200  # vehicles


def solve_with(
    assign: Assign, instance: Instance, options: Options, may_loop: bool = False
) -> Result:
    """Reduce, assign cluster by cluster, and recover the subchannels.

    A library that ``may_loop`` runs on a thread however small the problem is, so that the time
    limit and Ctrl-C end the wait. Starting that thread is not counted as its time.
    """
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    costs = reduce(instance.weights, instance.sense)
    if instance.sense == "max":
        costs = -costs
    largest = largest_size(costs)
    if (scale := HEADROOM if largest > 2.0**960 else 1.0) > 1:
        costs = costs / scale
    built = perf_counter()
    subframe = np.empty(instance.vehicles, dtype=np.int64)
    # A library shows no prices, so it is allowed N² roundings of the largest weight.
    rounding_bound = instance.vehicles**2 * 2.0**-52 * largest
    waited = 0.0
    for cluster in instance.clusters:
        rows = slice(None) if len(instance.clusters) == 1 else list(cluster)
        try:
            if may_loop:
                waited -= perf_counter()
                work = partial(_timed, assign, costs[rows])
                (columns, error), seconds = call_abandonably(work, deadline)
                waited += perf_counter() - seconds
            else:
                columns, error = assign_in_time(assign, costs[rows], deadline)
        except TimeoutError:
            return Result(Status.TIMEOUT, timings=Timings(built - started, perf_counter() - built))
        if columns is None:
            timings = Timings(built - started, perf_counter() - built)
            return Result(Status.INFEASIBLE, timings=timings, proof=Proof.SEARCH)
        subframe[rows], rounding_bound = columns, rounding_bound + scale * error
    solved = perf_counter()
    allocation = recover(instance, subframe)
    timings = Timings(built - started, solved - built - waited, perf_counter() - solved)
    return Result(
        Status.OPTIMAL,
        allocation,
        None,
        timings,
        proof=Proof.ROUNDING,
        rounding_bound=rounding_bound,
    )


def _timed(assign: Callable[[Floats], Answer], costs: Floats) -> tuple[Answer, float]:
    started = perf_counter()
    return assign(costs), perf_counter() - started


def largest_size(costs: Floats) -> float:
    """The largest absolute value among the allowed costs."""
    low, high = costs.min(), costs.max()
    if high == np.inf:
        high = np.where(costs == np.inf, low, costs).max()
    return 0.0 if low == np.inf else float(max(-low, high))


def large_and_infeasible(costs: Floats) -> bool:
    """OR-Tools and lapjv take seconds to find that out, and no time limit can stop them.

    Small problems are left to the library, so that this test does not add to its time.
    """
    if len(costs) <= _SMALL or costs.max() < np.inf:
        return False
    return bool((maximum_bipartite_matching(csr_array(costs < np.inf), "column") < 0).any())


def on_finite_square(
    routine: Callable[[Floats], Ints], bits: int, costs: Floats
) -> tuple[Ints | None, float]:
    """Assign by a routine that takes neither forbidden edges nor rectangles."""
    if large_and_infeasible(costs):
        return None, 0.0
    n = len(costs)
    columns = routine(finite_square(costs, bits))[:n]
    if costs.max() < np.inf:
        return columns, 0.0
    feasible = np.isfinite(costs[np.arange(n), columns]).all()
    return columns if feasible else None, 4 * n**3 * 2.0**-52 * largest_size(costs)


def finite_square(costs: Floats, bits: int) -> Floats:
    """The same problem with dummy rows, a stand-in for forbidden edges, and costs below 2^bits."""
    (n, m), top = costs.shape, math.frexp(largest_size(costs))[1]
    if not 0 < top <= bits:  # some routines have absolute tolerances too
        costs, top = np.ldexp(costs, bits - top), bits
    if costs.max() == np.inf:
        costs = np.minimum(costs, 4 * n * 2.0**top)  # dearer than any feasible assignment
    if n < m:
        costs = np.concatenate([costs, np.zeros((m - n, m))])
    return np.require(costs, requirements=["C", "W"])


def assign_in_time(assign: Callable[[Floats], Answer], costs: Floats, deadline: float) -> Answer:
    """``assign(costs)``, or ``TimeoutError``. A brief call is spared the cost of a thread."""
    check_deadline(deadline)
    if len(costs) * costs.size <= BRIEF // 4:  # libraries take longer than our kernels
        return assign(costs)
    return call_abandonably(partial(assign, costs), deadline)
