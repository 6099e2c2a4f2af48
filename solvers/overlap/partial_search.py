"""The most vehicles of overlapping clusters, and then the best sum."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import Certificate, PartialCertificate
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.proven_bound import without_weights
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.solvers.overlap import pricing
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.conflicts import dense
from v2vmatch.solvers.overlap.feasibility import Colouring
from v2vmatch.solvers.overlap.improving import Improver
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap
from v2vmatch.solvers.overlap.search import best_sum, branched, by_its_gap
from v2vmatch.solvers.overlap.splitting import Proven
from v2vmatch.solvers.overlap.turns import Turns
from v2vmatch.solvers.result import Proof, Result, Status
from v2vmatch.solvers.stopping import share_of

_TO_DECIDE = 0.7  # of the time, for serving everyone or showing that nothing does
_TO_COUNT = 0.5  # of the rest, for the number served


def best_partial(instance: Instance, budget: Budget, hint: Allocation | None = None) -> Result:
    """The best sum, if that serves everyone. Otherwise first the count, and then the sum."""
    if max(map(len, instance.clusters)) <= instance.subframes:
        whole = hint if hint and not len(hint.unserved) else None
        result = best_sum(instance, replace(budget), whole, _TO_DECIDE)
        if result.allocation and isinstance(proof := result.certificate, Certificate):
            free = Certificate(np.zeros((len(instance.clusters), instance.subframes)))
            certificate = PartialCertificate(0, free, _prohibitive(instance, proof), proof)
            return replace(result, certificate=certificate)
    count = _fewest_left_out(instance, budget.share(_TO_COUNT), hint)
    known, penalty, total = _best_of_as_many(instance, count.subframe, budget)
    unserved = -math.floor(count.bound)
    certificate = PartialCertificate(unserved, count.certificate, penalty, total.certificate)
    allocation = recover(instance, np.where(known == instance.subframes, UNALLOCATED, known))
    result = Result(Status.OPTIMAL, allocation, certificate)
    if len(allocation.unserved) > unserved:
        message = f"At most {len(allocation.unserved) - unserved} more vehicle(s) can be served."
        return replace(result, status=Status.FEASIBLE, proof=Proof.BOUND, message=message)
    value = instance.sign * exact_sum(allocation.pick(instance.weights))
    return by_its_gap(result, value, total.bound + penalty * unserved)


def _largest(gains: Floats) -> float:
    return float(np.abs(gains).max(initial=0, where=np.isfinite(gains)))


def _prohibitive(instance: Instance, certificate: Certificate) -> Fraction:
    """A penalty under which the certificate of a sum proves the same bound with leaving out.

    Being left out is then no vehicle's best, and each tree's first prices rule it out.
    """
    tolls = sum(map(max, certificate.prices))
    penalty = (instance.vehicles + 1) * (Fraction(_largest(instance.weights)) + tolls)
    for tree in certificate.trees:
        penalty += abs(tree.bound) + sum(map(sum, tree.prices)) * tree.unit / tree.steps
    unit = math.lcm(*(tree.unit.numerator for tree in certificate.trees))
    return Fraction(unit * (penalty // unit + 1))


def _fewest_left_out(instance: Instance, budget: Budget, hint: Allocation | None) -> Proven:
    counting = without_weights(instance)
    overlap = replace(reduce_overlap(counting), left_out=-1.0)
    colouring = Colouring(overlap)
    colouring.search(2, budget.deadline)
    improver = Improver(overlap, colouring.best)
    if hint:
        improver.offer_all(hint.subframe % (instance.subframes + 1))
    turns = Turns(overlap, improver, _overload_prices(overlap), budget.deadline, colouring)
    return branched(counting, overlap, turns, budget, Fraction(1))


def _overload_prices(overlap: Overlap) -> Floats:
    """Prices that count the surplus of disjoint clusters with more vehicles than subframes."""
    prices, counted = overlap.no_prices(), np.zeros(len(overlap.gains), dtype=bool)
    if not dense(overlap.clusters, len(counted)):
        return prices  # a tree for each connected group soon does better
    for g, cluster in sorted(enumerate(overlap.clusters), key=lambda pair: -len(pair[1])):
        if len(cluster) > overlap.subframes and not counted[cluster].any():
            prices[g], counted[cluster] = 1, True
    return prices


def _best_of_as_many(
    instance: Instance, known: Ints, budget: Budget
) -> tuple[Ints, Fraction, Proven]:
    """The sum under a penalty for being left out, which grows until as many are served."""
    plain, out = reduce_overlap(instance), instance.subframes
    penalty = Fraction(2) ** math.frexp(_largest(plain.gains))[1] * int(plain.scale)
    while True:
        overlap = replace(plain, left_out=-float(penalty / Fraction(plain.scale)))
        improver, soon = Improver(overlap, known), share_of(budget.deadline, 0.25)
        prices = pricing.annealed(overlap, overlap.no_prices(), soon)
        improver.search(prices, soon, 1)
        turns = Turns(overlap, improver, prices, budget.deadline)
        total = branched(instance, overlap, turns, budget, penalty)
        known = improver.best
        if (total.subframe == out).sum() <= (known == out).sum():
            return total.subframe, penalty, total
        penalty *= 4
