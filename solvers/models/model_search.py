"""What surrounds any search of a model with a binary for each edge: the clock and the result."""

import operator
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.arrays import Bools
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.model import Model, allowed_edges
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after


class Search(NamedTuple):
    """A back end's answer. ``began`` and ``ended`` are clock readings around the search itself."""

    status: Status
    chosen: Bools | None
    began: float
    ended: float
    rounding_bound: float


class SearchError(Exception):
    """A back end failed. The text becomes the result's message."""


# Takes the edges, a deadline and a number of threads. It may raise TimeoutError or SearchError.
BackEnd = Callable[[Model, float, int], Search]


def search_model(
    back_end: BackEnd, instance: Instance, options: Options, reduced: bool = False
) -> Result:
    """Build, search and recover, and time the three apart."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    edges, threads = allowed_edges(instance, reduced), options.threads or 1
    if options.objective.leaves_out:
        return _most_then_best(back_end, edges, started, deadline, threads)
    if (stranded := edges.stranded()) is not None:
        certificate = InfeasibilityCertificate((stranded,))
        return Result(Status.INFEASIBLE, certificate=certificate, proof=Proof.CERTIFICATE)
    return _search(back_end, edges, started, deadline, threads)


def _most_then_best(
    back_end: BackEnd, edges: Model, started: float, deadline: float, threads: int
) -> Result:
    """One model finds how few vehicles must be left out, and a second the best sum with so few."""
    counting = replace(edges, weights=np.full(len(edges), float(edges.instance.sign)))
    everyone = counting.leaving_out(edges.instance.vehicles)
    most = _search_once(back_end, everyone, started, deadline, threads)
    if most.status is not Status.OPTIMAL or most.allocation is None:
        return most
    fewest = edges.leaving_out(len(most.allocation.unserved))
    best = _search(back_end, fewest, perf_counter(), deadline, threads)
    timings = Timings(*map(operator.add, most.timings, best.timings))
    if best.status is Status.TIMEOUT:
        best = replace(most, status=Status.FEASIBLE, proof=Proof.NONE)
    return replace(best, timings=timings)


def _search(
    back_end: BackEnd, edges: Model, started: float, deadline: float, threads: int
) -> Result:
    result = _search_once(back_end, edges, started, deadline, threads)
    while (fewer := _worth_a_finer_search(edges, result)) is not None:
        edges = fewer
        finer = _search_once(back_end, edges, perf_counter(), deadline, threads)
        timings = Timings(*map(operator.add, result.timings, finer.timings))
        if finer.status is not Status.OPTIMAL:
            return replace(result, timings=timings)
        result = replace(finer, timings=timings, counts=result.counts)
    return result


def _search_once(
    back_end: BackEnd, edges: Model, started: float, deadline: float, threads: int
) -> Result:
    try:
        search = back_end(edges, deadline, threads)
    except TimeoutError:
        return Result(Status.TIMEOUT, timings=Timings(perf_counter() - started))
    except SearchError as error:
        return Result(Status.ERROR, timings=Timings(perf_counter() - started), message=str(error))
    return Result(
        search.status,
        None if search.chosen is None else edges.allocation(search.chosen),
        None,
        Timings(search.began - started, search.ended - search.began, perf_counter() - search.ended),
        proof=Proof.SEARCH if search.status in (Status.OPTIMAL, Status.INFEASIBLE) else Proof.NONE,
        rounding_bound=search.rounding_bound,
        counts={"variables": len(edges)},
    )


def _worth_a_finer_search(edges: Model, result: Result) -> Model | None:
    """The edges that can still matter, if hopeless ones such as stand-ins set the rounding's scale.

    An edge that alone loses more than the whole allocation found is in no better one.
    """
    instance, allocation = edges.instance, result.allocation
    if result.status is not Status.OPTIMAL or not result.rounding_bound or allocation is None:
        return None
    gains, own = instance.sign * edges.weights, np.zeros(instance.vehicles)
    own[allocation.subframe >= 0] = allocation.pick(instance.weights)
    best = np.maximum.reduceat(gains, edges.vehicle_starts()[:-1])
    with np.errstate(over="ignore"):
        loss = best[edges.vehicle] - gains
        total = (best - instance.sign * own).sum()
        keep = loss <= 2 * total
    return edges.only(keep) if loss[keep].max() < loss.max() / 2**10 else None
