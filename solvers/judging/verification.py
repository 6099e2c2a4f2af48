"""Verifying anyone's allocation, with their certificate or a fresh one."""

from dataclasses import replace
from functools import cached_property

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    AnyCertificate,
    objective_of,
)
from v2vmatch.formulations.check.checker import violation
from v2vmatch.formulations.check.objective import check_any
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import merit
from v2vmatch.solvers.result import Result


class Verifier:
    """Checks allocations of one instance. It solves only if a certificate leaves a question."""

    def __init__(self, instance: Instance, objective: str) -> None:
        self.instance, self.objective = instance, objective

    @cached_property
    def reference(self) -> Result:
        return pipeline.reference(self.instance, self.objective, pipeline.SEARCH_SECONDS)

    def knows_better(self, allocation: Allocation) -> bool:
        """Whether the reference's allocation is better than this feasible one."""
        best = self.reference.allocation or allocation
        known, own = (merit(self.instance, a, self.reference) for a in (best, allocation))
        return known > own

    def verify(self, allocation: Allocation, certificate: AnyCertificate | None) -> Verdict:
        """The checker's verdict, and where a gap remains, whose fault it is."""
        instance = self.instance
        if fault := violation(instance, allocation, self.objective == "partial"):
            return Verdict(False, None, fault)
        verdict = None if certificate is None else check_any(instance, allocation, certificate)
        if verdict is not None and (verdict.gap is None or verdict.optimal):
            return verdict
        if verdict is not None and instance.overlapping:
            return _bounded(verdict)
        fresh = check_any(instance, allocation, self.reference.certificate)
        if fresh.optimal:
            blame = "The allocation is optimal, but these prices do not prove it."
            return fresh if verdict is None else _with_blame(verdict, blame)
        if self.knows_better(allocation):
            return _with_blame(verdict or fresh, "The allocation is not optimal.")
        return _bounded(fresh)


def verify(
    instance: Instance, allocation: Allocation, certificate: AnyCertificate | None, objective: str
) -> Verdict:
    """``Verifier.verify`` on a caller's arguments."""
    if not isinstance(allocation, Allocation):
        raise InputError("allocation: give an Allocation(subframe, subchannel).")
    if certificate is not None and not isinstance(certificate, AnyCertificate):
        raise InputError("certificate: give a result's certificate, Certificate(prices) or None.")
    if (own := objective_of(certificate)) != "sum" and objective == "sum":
        objective = own
    elif certificate is not None and own != objective and instance.vehicles:
        raise InputError(f"certificate: this one is not for {objective}. Leave it out.")
    return Verifier(instance, objective).verify(allocation, certificate)


def _with_blame(verdict: Verdict, blame: str) -> Verdict:
    return replace(verdict, reason=f"{blame} {verdict.reason}")


def _bounded(verdict: Verdict) -> Verdict:
    if verdict.relative_gap is None:
        return verdict
    return _with_blame(verdict, f"It is {verdict.distance.lower()}")
