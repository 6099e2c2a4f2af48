"""The best sum of overlapping clusters with its certificate, or the best that a budget allows."""

from dataclasses import replace
from fractions import Fraction
from time import perf_counter

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.proven_bound import proven_bound, without_weights
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.formulations.verdict import distance
from v2vmatch.solvers.overlap import lagrangian
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.conflicts import dense
from v2vmatch.solvers.overlap.feasibility import Colouring
from v2vmatch.solvers.overlap.improving import Improver
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap
from v2vmatch.solvers.overlap.splitting import Proven, Splitting
from v2vmatch.solvers.overlap.turns import Turns
from v2vmatch.solvers.result import Proof, Result, Status
from v2vmatch.solvers.stopping import share_of

_CLIQUES = 1000  # that are grown in search of one that lacks subframes
_DIVES = 4  # before a tree is asked for any allocation


def best_sum(
    instance: Instance, budget: Budget, hint: Allocation | None = None, to_decide: float = 1.0
) -> Result:
    """Start from the feasible ``hint`` too, if there is one.

    The share ``to_decide`` of the time may go into finding any allocation.
    """
    started, overlap = perf_counter(), reduce_overlap(instance)
    colouring, deciding = Colouring(overlap), budget.share(to_decide)
    # With few clusters a vehicle, matching them in turn is the quicker way to an answer.
    colour_first = hint is None and dense(overlap.clusters, instance.vehicles)
    if colour_first and (blocked := colouring.decide(_CLIQUES, share_of(deciding.deadline, 0.75))):
        return _infeasible(blocked)
    improver = Improver(overlap, colouring.best if hint is None else hint.subframe)
    if improver.left_out or not overlap.all_content(improver.best):
        result = _searched(instance, overlap, improver, colouring, deciding, budget)
    else:
        allocation, free = recover(instance, improver.best), Certificate(overlap.no_prices())
        result = Result(Status.OPTIMAL, allocation, free, proof=Proof.CERTIFICATE)
    scale = instance.sign * overlap.scale
    return replace(result, progress=tuple((t - started, g * scale) for t, g in improver.found))


def _searched(
    instance: Instance,
    overlap: Overlap,
    improver: Improver,
    colouring: Colouring,
    deciding: Budget,
    budget: Budget,
) -> Result:
    until = deciding.deadline if improver.left_out else budget.deadline
    start, prices = lagrangian.with_smooth_prices(instance, overlap, until)
    if start.allocation:
        improver.offer_all(start.allocation.subframe)
    if start.proof is Proof.CERTIFICATE:
        return start
    try:
        budget.spend(0, 0)
        if improver.left_out:
            turns = Turns(overlap, improver, prices, deciding.deadline, colouring)
            if blocked := _decide(instance, overlap, colouring, turns, deciding):
                return _infeasible(blocked)
    except TimeoutError:
        if improver.left_out:
            return replace(start, message="")
        certificate = start.certificate or Certificate(overlap.no_prices())
        allocation = recover(instance, improver.best)
        return Result(Status.FEASIBLE, allocation, certificate, proof=Proof.BOUND)
    if overlap.all_content(improver.best):
        prices = overlap.no_prices()
    proven = branched(instance, overlap, Turns(overlap, improver, prices, budget.deadline), budget)
    result = Result(Status.OPTIMAL, recover(instance, proven.subframe), proven.certificate)
    return by_its_gap(result, proven.value, proven.bound)


def _decide(
    instance: Instance, overlap: Overlap, colouring: Colouring, turns: Turns, budget: Budget
) -> InfeasibilityCertificate | None:
    """Serve everyone, or show that nothing does. ``TimeoutError`` if neither succeeds."""
    improver = turns.improver
    if blocked := colouring.decide(4 * _CLIQUES, share_of(budget.deadline, 0.5)):
        return blocked
    improver.offer_all(colouring.best)
    if improver.left_out:
        improver.search(turns.prices, share_of(budget.deadline, 0.25), _DIVES)
    if improver.left_out:
        splitting = Splitting(without_weights(instance), overlap.no_prices())
        if tree := splitting.rule_out(turns, budget):
            return InfeasibilityCertificate(tree.vehicles, tree)
    return None


def branched(
    instance: Instance,
    overlap: Overlap,
    turns: Turns,
    budget: Budget,
    penalty: Fraction | None = None,
) -> Proven:
    """The trees, with the dives and the LP in their turns. ``penalty`` is as in ``Splitting``."""
    searching = budget.branches > 0 and not overlap.all_content(turns.improver.best)
    if searching and dense(overlap.clusters, instance.vehicles):
        turns.prepare()
    prices = turns.prices
    splitting = Splitting(instance, prices * (overlap.scale == 1), penalty)
    proven = splitting.best_sum(turns, budget)
    if searching and proven.value < proven.bound:
        turns.finish()
        proven = splitting.with_allocation(proven, turns.improver.best)
        if turns.prices is not prices:
            certificate = overlap.certificate(turns.prices)
            if (bound := proven_bound(instance, certificate, penalty)) < proven.bound:
                proven = proven._replace(bound=bound, certificate=certificate)
    return proven


def by_its_gap(result: Result, value: Fraction, bound: Fraction) -> Result:
    if value == bound:
        return replace(result, proof=Proof.CERTIFICATE)
    return replace(
        result, status=Status.FEASIBLE, proof=Proof.BOUND, message=distance(value, bound)
    )


def _infeasible(blocked: InfeasibilityCertificate) -> Result:
    return Result(Status.INFEASIBLE, None, blocked, proof=Proof.CERTIFICATE)
