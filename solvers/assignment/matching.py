"""Form (6) by our own kernels: reduce, assign cluster by cluster, recover."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from time import perf_counter, process_time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.allocation import own_allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import HEADROOM
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.kernels.codes import (
    AUTO,
    BLOCKED,
    HUGE,
    HUNGARIAN,
    INFEASIBLE,
    SOLVED,
    STOPPED,
    WARM,
)
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import BRIEF, NEVER, cores, deadline_after, map_stoppably

_WORTH_THREADS, _WORTH_A_KERNEL = 10**6, 2 * 10**5  # edges
_WORTH_THE_CPU_CLOCK = 5 * 10**5  # edges; with fewer, reading it would show as a step in the times
# Stages share the elapsed time as they shared the CPU, so that a wait for a core falls on both.
_work_clock = perf_counter if sys.platform == "win32" else process_time  # there it ticks in 16 ms
_OPTIMAL, _ROUNDING = Status.OPTIMAL, Proof.ROUNDING  # looking a member up is slow
_FLOAT64 = np.dtype(np.float64)
_CONVERTED = ("float32", "float64", "int8", "int16", "int32", "int64")


class Matched(NamedTuple):
    """One cluster's outcome."""

    status: int
    column: Ints
    price: Floats
    steps: int


def cluster_gains(weights: Floats, vehicles: Ints, sign: int) -> tuple[Floats, bool]:
    """Form (6) for some vehicles, and whether its values are ordinary."""
    n, m, k = weights.shape
    if k == 1 and sign == 1 and vehicles is _everyone(n):
        gains = weights.reshape(n, m)
        return gains, code.chosen(HUNGARIAN).ordinary(gains)
    gains = np.empty((len(vehicles), m))
    return gains, code.chosen(HUNGARIAN).reduce(weights, vehicles, float(sign), gains)


def match(
    gains: Floats,
    method: int,
    deadline: float = math.inf,
    start: Floats | None = None,
    stop: Ints = NEVER,
) -> Matched:
    """Assign the rows of ordinary ``gains``, from the prices ``start`` if there are any."""
    n, m = gains.shape
    if stop is NEVER and n * n * m > BRIEF:
        return map_stoppably(
            lambda _, flag: match(gains, method, deadline, start, flag), [0], 1, deadline
        )[0]
    column, price = np.empty(n, np.int64), np.empty(m)
    if start is not None:
        price[:], method = start, WARM
    status, steps = code.chosen(method).assign(gains, method, price, column, stop)
    return Matched(status, column, price, steps)


def members(instance: Instance) -> list[Ints]:
    """Each cluster's vehicles. A single cluster's come in index order."""
    if len(instance.clusters) == 1:
        return [_everyone(instance.vehicles)]
    return [np.array(cluster) for cluster in instance.clusters]


def solve_array(weights: NDArray[Any], sign: int, warm_start: Result | None) -> Result | None:
    """``auto`` on unchecked weights. None if they need more than the common case."""
    n, m, k = weights.shape
    plain = weights.dtype is _FLOAT64 and weights.flags.c_contiguous
    reducer = None if plain else _reducer(weights)
    if not plain and reducer is None:
        return None
    steps, started = code.chosen(), perf_counter()
    starts = None if warm_start is None else _warm_prices(warm_start, 1, m)
    if reducer:
        gains = np.empty((n, m))
        ordinary = reducer(gains)
    elif k == 1 and sign == 1:
        gains, ordinary = weights.reshape(n, m), True  # unless the assignment says otherwise
    else:
        gains = np.empty((n, m))
        ordinary = steps.reduce(weights, _everyone(n), float(sign), gains)
    if not ordinary:
        return None
    reduced = perf_counter()
    if starts is None and n * n * m <= BRIEF:  # as ``match`` does, but sooner
        column, price = np.empty(n, np.int64), np.empty(m)
        status, work = steps.assign(gains, AUTO, price, column, NEVER)
    else:
        status, column, price, work = match(
            gains, AUTO, math.inf, None if starts is None else starts[0]
        )
    build, solve = reduced - started, perf_counter() - reduced
    if status == SOLVED:
        result = _solved(steps, weights, sign, column, price[None], work, build, solve)
        result.solver = "auto"
        return result if result.objective is not None else None
    failure = (
        _failure([_everyone(n)], [Matched(status, column, price, work)])
        if status == INFEASIBLE
        else None
    )
    return failure and replace(
        failure, solver="auto", timings=Timings(build, solve), code=steps.NAME
    )


def _reducer(weights: NDArray[Any]) -> Callable[[Floats], bool] | None:
    """A kernel that reads weights as they are, where that saves more than a copy costs."""
    turned = not weights.flags.c_contiguous
    large = weights.size >= _WORTH_A_KERNEL and min(weights.shape[:2]) >= 8
    known = weights.dtype.name in _CONVERTED and weights.dtype.isnative and weights.flags.aligned
    if not (large and known and (weights.flags.f_contiguous or not turned) and code.compiles()):
        return None
    from v2vmatch.solvers.kernels.conversion import reducer

    return partial(reducer(weights.dtype, turned), weights.T if turned else weights)


def solve_clusters(instance: Instance, options: Options, method: int) -> Result:
    """Solve disjoint clusters, none of which has more vehicles than subframes."""
    name = (kernels := code.chosen(method)).NAME
    clock = _work_clock if instance.weights.size >= _WORTH_THE_CPU_CLOCK else perf_counter
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    clusters, last = members(instance), options.warm_start if method == AUTO else None
    starts = _warm_prices(last, len(clusters), instance.subframes)
    reducing = [0.0] * len(clusters)
    busy = reducing.copy()

    def solve_one(g: int, stop: Ints) -> Matched:
        began = clock()
        if g and (perf_counter() > deadline or stop[0]):
            return Matched(STOPPED, clusters[g], np.empty(0), 0)
        gains, ordinary = cluster_gains(instance.weights, clusters[g], instance.sign)
        reducing[g] = clock() - began
        if ordinary:
            matched = match(gains, method, deadline, None if starts is None else starts[g], stop)
        else:
            matched = _match_huge(gains, method, deadline, stop)
        busy[g] = clock() - began
        return matched

    several = len(clusters) > 1 and instance.weights.size >= _WORTH_THREADS
    if several and name == "numba" and (threads := options.threads or cores()) > 1:
        parts = map_stoppably(solve_one, range(len(clusters)), threads, deadline)
    else:
        parts = [solve_one(g, NEVER) for g in range(len(clusters))]
    elapsed = perf_counter() - started
    build = elapsed * sum(reducing) / (sum(busy) or 1)
    if failure := _failure(clusters, parts):
        failure.timings, failure.code = Timings(build, elapsed - build), name
        return failure
    subframe, prices = (
        np.empty(instance.vehicles, np.int64),
        np.empty((len(parts), instance.subframes)),
    )
    for g, part in enumerate(parts):
        subframe[clusters[g]], prices[g] = part.column, part.price
    steps = sum(part.steps for part in parts)
    stages = build, elapsed - build
    return _solved(kernels, instance.weights, instance.sign, subframe, prices, steps, *stages)


@lru_cache(maxsize=64)
def _everyone(vehicles: int) -> Ints:
    return np.arange(vehicles)


def _match_huge(gains: Floats, method: int, deadline: float, stop: Ints) -> Matched:
    gains = gains / HEADROOM
    if not code.chosen(HUNGARIAN).ordinary(gains):
        raise InputError("weights: NaN or an infinity was written after the Instance was made.")
    matched = match(gains, method, deadline, None, stop)
    # Any prices give a valid bound, so those that float64 cannot hold are cut off.
    highest = np.finfo(np.float64).max / HEADROOM
    return matched._replace(price=np.minimum(matched.price, highest) * HEADROOM)


def _warm_prices(last: Result | None, clusters: int, subframes: int) -> Floats | None:
    if last is None or not isinstance(last.certificate, Certificate):
        return None
    prices = last.certificate.rounded()
    fits = prices.shape == (clusters, subframes)
    return prices if fits and np.abs(prices).max() < HUGE else None


def _failure(clusters: list[Ints], parts: list[Matched]) -> Result | None:
    for vehicles, part in zip(clusters, parts, strict=True):
        if part.status == INFEASIBLE:
            blocked = InfeasibilityCertificate(tuple(vehicles[part.column == BLOCKED].tolist()))
            return Result(Status.INFEASIBLE, certificate=blocked, proof=Proof.CERTIFICATE)
    return None if all(part.status == SOLVED for part in parts) else Result(Status.TIMEOUT)


def _solved(
    kernels: Any,
    weights: NDArray[Any],
    sign: int,
    subframe: Ints,
    prices: Floats,
    steps: int,
    build: float,
    solve: float,
) -> Result:
    started, size = perf_counter(), weights.size
    subchannel, place = np.empty(len(subframe), np.int64), subframe
    if weights.dtype is not _FLOAT64 or not weights.flags.c_contiguous:
        own = weights[_everyone(len(subframe)), subframe, None]
        weights, place = np.ascontiguousarray(own, _FLOAT64), 0 * subframe
    objective, error = kernels.recover(weights, float(sign), place, prices, subchannel)
    return Result(  # without keywords, which would add a tenth to a small solve
        _OPTIMAL,
        own_allocation(subframe, subchannel),
        Certificate(prices),
        Timings(build, solve, perf_counter() - started),
        objective if math.isfinite(objective) else None,
        "",
        _ROUNDING,
        "",
        error,
        {"reduction": size, "assignment": steps},
        (),
        kernels.NAME,
    )
