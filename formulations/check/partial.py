"""Partial allocations: as many vehicles as possible, then the best sum."""

import math
from fractions import Fraction

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import PartialCertificate
from v2vmatch.formulations.check.checker import against_bound, violation
from v2vmatch.formulations.check.form import require
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.proven_bound import proven_bound, without_weights
from v2vmatch.formulations.errors import InvalidCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict


def remark(instance: Instance, allocation: Allocation) -> str:
    unserved = [instance.labels.of("vehicle", i) for i in allocation.unserved.tolist()]
    names = ", ".join(map(repr, unserved[:12])) + ", …" * (len(unserved) > 12)
    served = f"It serves {instance.vehicles - len(unserved)} of {instance.vehicles} vehicles"
    return f"{served}, and leaves out {names}." if unserved else f"{served}."


def check_partial(
    instance: Instance, allocation: Allocation, certificate: PartialCertificate
) -> Verdict:
    """The gap is in vehicles if too few are served, and otherwise in the sum."""
    if fault := violation(instance, allocation, partial=True):
        return Verdict(False, None, fault)
    objective, unserved = exact_sum(allocation.pick(instance.weights)), len(allocation.unserved)
    try:
        require(int, "unserved", certificate.unserved)
        require((Fraction, int), "the penalty", certificate.penalty)
        require(int, "the penalty", *certificate.penalty.as_integer_ratio())
        count = proven_bound(without_weights(instance), certificate.count, Fraction(1))
        if -math.floor(count) < certificate.unserved:
            raise InvalidCertificate(f"it does not show that {certificate.unserved} must stay out")
        if unserved != certificate.unserved:
            served, most = (instance.vehicles - n for n in (unserved, certificate.unserved))
            reason = f"It serves {served} vehicle(s), and the bound is {most}."
            return Verdict(True, Fraction(most - served), reason, objective)
        total = proven_bound(instance, certificate.total, certificate.penalty)
    except InvalidCertificate as invalid:
        return Verdict(True, None, invalid.sentence, objective)
    return against_bound(instance, objective, total + certificate.penalty * unserved)
