"""Choosing the check by the kind of certificate."""

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    AnyCertificate,
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
    PartialCertificate,
)
from v2vmatch.formulations.check.bottleneck import check_max_min
from v2vmatch.formulations.check.checker import check
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.partial import check_partial
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict


def check_any(
    instance: Instance, allocation: Allocation, certificate: AnyCertificate | None
) -> Verdict:
    """The checker for the certificate's kind. The allocation must be feasible."""
    if isinstance(certificate, Certificate):
        return check(instance, allocation, certificate)
    if isinstance(certificate, MaxMinCertificate):
        return check_max_min(instance, allocation, certificate)
    if isinstance(certificate, PartialCertificate):
        return check_partial(instance, allocation, certificate)
    reason = (
        "The certificate claims infeasibility, but this allocation is feasible."
        if isinstance(certificate, InfeasibilityCertificate)
        else "There is no certificate."
    )
    return Verdict(True, None, reason, exact_sum(allocation.pick(instance.weights)))
