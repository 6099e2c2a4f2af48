"""The max-min objective: the best worst weight, then the best sum."""

import sys
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import MaxMinCertificate
from v2vmatch.formulations.check.checker import check, infeasibility_fault, violation
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict, show
from v2vmatch.formulations.weights import forbidden


def no_worse_than(instance: Instance, worst: float, strictly: bool = False) -> Instance:
    """The instance with every edge forbidden that is worse than ``worst`` (or no better)."""
    gains, floor = instance.gains(), instance.sign * worst
    keep = gains > floor if strictly else gains >= floor
    return instance.with_weights(np.where(keep, instance.weights, forbidden(instance.sense)))


def worst_weight(instance: Instance, allocation: Allocation) -> float:
    weights = allocation.pick(instance.weights)
    return float(weights.min() if instance.sense == "max" else weights.max())


def remark(instance: Instance, allocation: Allocation) -> str:
    if not instance.vehicles:
        return ""
    return f"The worst weight is {show(worst_weight(instance, allocation))}."


def check_max_min(
    instance: Instance, allocation: Allocation, certificate: MaxMinCertificate
) -> Verdict:
    """The gap is in the worst weight if that falls short, and otherwise in the sum."""
    if fault := violation(instance, allocation):
        return Verdict(False, None, fault)
    objective, best = exact_sum(allocation.pick(instance.weights)), certificate.worst
    best = best.item() if isinstance(best, np.generic) else best
    if not isinstance(best, float | int) or not abs(best) <= sys.float_info.max:
        return Verdict(True, None, "The certificate's worst weight is not a number.", objective)
    best = float(best)
    if fault := infeasibility_fault(no_worse_than(instance, best, True), certificate.blocked):
        reason = f"A worst weight better than {show(best)} is not ruled out. {fault}"
        return Verdict(True, None, reason, objective)
    if (worst := worst_weight(instance, allocation)) != best:
        reason = f"The worst weight {show(worst)} misses the bound {show(best)}."
        return Verdict(True, abs(Fraction(best) - Fraction(worst)), reason, objective)
    return check(no_worse_than(instance, best), allocation, certificate.total)
