"""Verifying anyone's allocation, with their certificate or a fresh one."""

from dataclasses import replace
from functools import cached_property, partial

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import AnyCertificate
from v2vmatch.formulations.check.objective import SUM, Objective, chosen_objective, objective_of
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Result


class Verifier:
    """Checks allocations of one instance. It solves only if a certificate leaves a question."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective = instance, objective

    @cached_property
    def reference(self) -> Result:
        with code.one_off(self.instance):
            return pipeline.reference(self.instance, self.objective, pipeline.SEARCH_SECONDS)

    def knows_better(self, allocation: Allocation) -> bool:
        """Whether the reference's allocation is better than this feasible one."""
        best = self.reference.allocation or allocation
        known, own = (self.objective.merit(self.instance, a) for a in (best, allocation))
        return known > own

    def verify(self, allocation: Allocation, certificate: AnyCertificate | None) -> Verdict:
        """The checker's verdict, and where a gap remains, whose fault it is."""
        instance, check = self.instance, partial(self.objective.check, self.instance, allocation)
        if self.objective.violation(instance, allocation):
            return check(None)
        verdict = None if certificate is None else check(certificate)
        if verdict is not None and (verdict.gap is None or verdict.optimal):
            return verdict
        if verdict is not None and not instance.separable:
            return _bounded(verdict)
        fresh = check(self.reference.certificate)
        if fresh.optimal:
            blame = "The allocation is optimal, but these prices do not prove it."
            return fresh if verdict is None else _with_blame(verdict, blame)
        if self.knows_better(allocation):
            beaten = replace(verdict or fresh, beaten=True)
            return _with_blame(beaten, "The allocation is not optimal.")
        return _bounded(fresh)


def verify(
    instance: Instance,
    allocation: Allocation,
    certificate: AnyCertificate | None,
    objective: str | None = None,
    leaves_out: bool | None = None,
) -> Verdict:
    """``Verifier.verify`` on a caller's arguments. Those given decide, and else the certificate."""
    if not isinstance(allocation, Allocation):
        raise InputError("allocation: give an Allocation(subframe, subchannel).")
    if certificate is not None and not isinstance(certificate, AnyCertificate):
        raise InputError("certificate: give a result's certificate, Certificate(prices) or None.")
    asked = own = objective_of(certificate)
    if objective is not None or leaves_out not in (None, own.leaves_out):
        asked = chosen_objective(SUM.name if objective is None else objective, bool(leaves_out))
    if certificate is None or asked is own:
        return Verifier(instance, asked).verify(allocation, certificate)
    verdict = Verifier(instance, asked).verify(allocation, None)
    aside = f"The given certificate is for {own.name}, and was not used."
    return replace(verdict, reason=f"{verdict.reason} {aside}")


def _with_blame(verdict: Verdict, blame: str) -> Verdict:
    return replace(verdict, reason=f"{blame} {verdict.reason}")


def _bounded(verdict: Verdict) -> Verdict:
    if verdict.relative_gap is None:
        return verdict
    return _with_blame(verdict, f"It is {verdict.distance.lower()}")
