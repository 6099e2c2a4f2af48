"""Proving the values of the library again. Solvers only propose; the exact checker decides."""

import math

from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.checker import check, violation
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.library.entries import Entry
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Result, Status


def allocation_fault(entry: Entry, instance: Instance) -> str | None:
    """Why the stored allocation does not give the stated objective, or None."""
    if fault := violation(instance, entry.allocation):
        return fault
    total = exact_sum(entry.allocation.pick(instance.weights))
    return None if total == entry.objective else f"The allocation's sum is {total}."


def proof_fault(entry: Entry) -> str | None:
    """Why the objective or the bound could not be proven, or None if both were."""
    instance = entry.instance()
    if fault := allocation_fault(entry, instance):
        return fault
    if (certificate := _certificate(entry, instance)) is None:
        return "No certificate was found."
    verdict = check(instance, entry.allocation, certificate)
    if verdict.bound is None:
        return verdict.reason
    proven = instance.sign * math.floor(instance.sign * verdict.bound)  # all sums are whole
    if instance.sign * (proven - entry.bound) > 0:
        return f"The certificate only proves the bound {proven}."
    return None


def _certificate(entry: Entry, instance: Instance) -> Certificate | None:
    """An open entry's bound is that of the LP, so that proving it needs no time limit."""
    if entry.tier == "open":
        from v2vmatch.solvers.overlap.problem import reduce_overlap
        from v2vmatch.solvers.overlap.whole_lp import lp_prices

        prices = lp_prices(overlap := reduce_overlap(instance), math.inf)
        return None if prices is None else overlap.certificate(prices)
    found = pipeline.reference(instance, start=Result(Status.FEASIBLE, entry.allocation))
    return found.certificate if isinstance(found.certificate, Certificate) else None
