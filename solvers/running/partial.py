"""Serving as many vehicles as possible, and among those allocations the best sum.

On disjoint clusters that needs no stand-in weight. A largest matching shows which vehicles
compete for too few subframes. Every largest matching fills all those subframes with them, and
serves all other vehicles elsewhere (Dulmage and Mendelsohn). So two plain assignments remain:
the scarce subframes choose among the crowded vehicles, and the other vehicles among the rest.
"""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.check.integers import rounded_sum
from v2vmatch.formulations.check.objective import PARTIAL
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover, reduce
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.running import dispatch
from v2vmatch.solvers.running.solver import Solver
from v2vmatch.solvers.stopping import deadline_after, time_left


class Piece(NamedTuple):
    """One plain assignment. If ``crowded``, the rows of its ``gains`` are the subframes."""

    cluster: int
    crowded: bool
    vehicles: Ints
    subframes: Ints
    gains: Floats


def run(instance: Instance, solver: Solver, options: Options) -> Result:
    """The solver's own answer."""
    if solver.leaves_out and (solver.has_model or instance.overlapping):
        return dispatch.run(instance, solver, replace(options, objective=PARTIAL))
    deadline = deadline_after(options.time_limit)

    def ask(piece: Piece) -> Result:
        limited = replace(options, time_limit=time_left(deadline), warm_start=None)
        return dispatch.run(Instance(piece.gains), solver, limited)

    return by_pieces(instance, ask)


def by_pieces(instance: Instance, ask: Callable[[Piece], Result]) -> Result:
    """Put the answers to the pieces of disjoint clusters together."""
    started, subframe = perf_counter(), np.full(instance.vehicles, UNALLOCATED)
    answers = []
    for piece in _pieces(instance):
        answers.append(answer := ask(piece))
        if answer.allocation is None or answer.status is Status.ERROR:
            return replace(answer, allocation=None, certificate=None)
        if piece.crowded:
            subframe[piece.vehicles[answer.allocation.subframe]] = piece.subframes
        else:
            subframe[piece.vehicles] = piece.subframes[answer.allocation.subframe]
    allocation, solving = recover(instance, subframe), sum(a.timings.total for a in answers)
    optimal = all(answer.status is Status.OPTIMAL for answer in answers)
    return Result(
        Status.OPTIMAL if optimal else Status.FEASIBLE,
        allocation,
        timings=Timings(max(perf_counter() - started - solving, 0), solving),
        objective=rounded_sum(allocation.pick(instance.weights)),
        proof=Proof.ROUNDING if optimal else Proof.NONE,
        code=answers[0].code if answers else "numpy",
        rounding_bound=sum(answer.rounding_bound for answer in answers),
    )


def _pieces(instance: Instance) -> list[Piece]:
    reduced, pieces = instance.sign * reduce(instance.weights, instance.sense), []
    for g, cluster in enumerate(instance.clusters):
        vehicles = np.array(cluster, dtype=np.int64)
        gains = reduced[vehicles]
        crowded, scarce = _crowded(np.isfinite(gains))
        if scarce.any():
            turned = gains[np.ix_(crowded, scarce)].T
            pieces.append(Piece(g, True, vehicles[crowded], np.flatnonzero(scarce), turned))
        if not crowded.all():
            rest = gains[np.ix_(~crowded, ~scarce)]
            pieces.append(Piece(g, False, vehicles[~crowded], np.flatnonzero(~scarce), rest))
    return pieces


def _crowded(allowed: Bools) -> tuple[Bools, Bools]:
    """The vehicles that some largest matching leaves out, and the subframes that they may use."""
    n, m = allowed.shape
    if allowed.all():
        return np.full(n, n > m), np.full(m, n > m)
    from scipy.sparse import csgraph, csr_array

    holder = csgraph.maximum_bipartite_matching(csr_array(allowed), perm_type="row")
    crowded, scarce = ~np.isin(np.arange(n), holder), np.zeros(m, dtype=bool)
    newest: Ints = np.flatnonzero(crowded)
    while len(newest):
        reached = allowed[newest].any(axis=0) & ~scarce
        newest = holder[reached].astype(np.int64)
        crowded[newest], scarce[reached] = True, True
    return crowded, scarce
