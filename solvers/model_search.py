"""What surrounds any search of a model with a binary for each edge: the clock and the result."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

from v2vmatch.formulations.arrays import Bools
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.edges import Edges, allowed_edges
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after


class Search(NamedTuple):
    """A back end's answer. ``began`` and ``ended`` are clock readings around the search itself."""

    status: Status
    chosen: Bools | None
    began: float
    ended: float
    rounding_bound: float
    message: str = ""


# Takes the edges, a deadline and a number of threads. It may raise TimeoutError while building.
BackEnd = Callable[[Edges, float, int], Search]


def search_model(
    back_end: BackEnd, instance: Instance, options: Options, reduced: bool = False
) -> Result:
    """Build, search and recover, and time the three apart."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    edges = allowed_edges(instance, reduced)
    if (stranded := edges.stranded()) is not None:
        certificate = InfeasibilityCertificate((stranded,))
        return Result(Status.INFEASIBLE, certificate=certificate, proof=Proof.CERTIFICATE)
    try:
        search = back_end(edges, deadline, options.threads or 1)
    except TimeoutError:
        return Result(Status.TIMEOUT, timings=Timings(perf_counter() - started))
    return Result(
        search.status,
        None if search.chosen is None else edges.allocation(search.chosen),
        None,
        Timings(search.began - started, search.ended - search.began, perf_counter() - search.ended),
        proof=Proof.SEARCH if search.status in (Status.OPTIMAL, Status.INFEASIBLE) else Proof.NONE,
        message=search.message,
        rounding_bound=search.rounding_bound,
        counts={"variables": len(edges)},
    )
