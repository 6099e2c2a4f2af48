"""Verifying anyone's allocation, with their certificate or a fresh one."""

from dataclasses import replace

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    AnyCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.check.any_certificate import check_any
from v2vmatch.formulations.check.checker import violation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Status, check_objective


def verify(
    instance: Instance,
    allocation: Allocation,
    certificate: AnyCertificate | None = None,
    objective: str = "sum",
) -> Verdict:
    """The checker's verdict, and where a gap remains, whose fault it is."""
    check_objective(objective)
    if not isinstance(allocation, Allocation):
        raise InputError("allocation: give an Allocation(subframe, subchannel).")
    if certificate is not None and not isinstance(certificate, AnyCertificate):
        raise InputError("certificate: give a result's certificate, Certificate(prices) or None.")
    if fault := violation(instance, allocation):
        return Verdict(False, None, fault)
    if isinstance(certificate, MaxMinCertificate):
        objective = "max-min"
    elif objective == "max-min" and certificate is not None:
        raise InputError("certificate: this one is for the sum. Leave it out to check max-min.")
    verdict = None if certificate is None else check_any(instance, allocation, certificate)
    if verdict is not None and (verdict.gap is None or verdict.optimal):
        return verdict
    if verdict is not None and instance.overlapping:
        return _bounded(verdict)
    best = pipeline.reference(instance, objective)
    fresh = check_any(instance, allocation, best.certificate)
    if fresh.optimal:
        blame = "The allocation is optimal, but these prices do not prove it."
        return fresh if verdict is None else _with_blame(verdict, blame)
    if best.status is Status.OPTIMAL:
        return _with_blame(verdict or fresh, "The allocation is not optimal.")
    return _bounded(fresh)


def _with_blame(verdict: Verdict, blame: str) -> Verdict:
    return replace(verdict, reason=f"{blame} {verdict.reason}")


def _bounded(verdict: Verdict) -> Verdict:
    if verdict.relative_gap is None:
        return verdict
    return _with_blame(verdict, f"It is {verdict.distance.lower()}")
