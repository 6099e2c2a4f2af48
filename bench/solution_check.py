"""Holding every claim of a solution file against its instance."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import InfeasibilityCertificate, MaxMinCertificate
from v2vmatch.formulations.check.bound import exact_sum
from v2vmatch.formulations.check.checker import conflicts, infeasibility_fault, shortage
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict, plain, show
from v2vmatch.instances.files.solutions.solution import Solution
from v2vmatch.solvers.judging import pipeline, verification
from v2vmatch.solvers.result import Options, Proof, Status

_FEASIBLE = "The file says infeasible, but there is a feasible allocation."
_SEARCH_SECONDS = 60.0


@dataclass(frozen=True)
class Finding:
    """Whether a solution holds, and what that rests on.

    Attributes
    ----------
    verdict
        The checker's, where there is an allocation that fits the instance.
    conflicts
        A sentence for each.
    """

    passed: bool
    reason: str
    proof: Proof = Proof.NONE
    verdict: Verdict | None = None
    conflicts: tuple[str, ...] = ()


def check_solution(instance: Instance, solution: Solution, criterion: str | None = None) -> Finding:
    """The first claim that fails, if any. A certificate that closes the gap needs no solver."""
    if solution.digest not in (None, instance.digest()):
        return Finding(
            False,
            "The solution was made for another instance: the weights, their order, the sense or "
            "the clusters differ. If the file is the same, read it with the same flags.",
        )
    if solution.faults:
        more = f" {len(solution.faults)} entries do not fit." if len(solution.faults) > 1 else ""
        return Finding(False, solution.faults[0] + more)
    if solution.allocation is not None:
        return _check_allocation(instance, solution, solution.allocation, criterion)
    if solution.status == Status.INFEASIBLE:
        return _check_infeasibility(instance, solution)
    return Finding(False, "Every vehicle is missing: the file holds no allocation.")


def _check_allocation(
    instance: Instance, solution: Solution, allocation: Allocation, asked: str | None
) -> Finding:
    certificate = solution.certificate
    max_min = isinstance(certificate, MaxMinCertificate)
    criterion = asked or solution.criterion or ("max-min" if max_min else "sum")
    if max_min != (criterion == "max-min"):
        certificate = None  # it speaks of the other criterion
    verdict = verification.verify(instance, allocation, certificate, criterion)
    if verdict.objective is None:
        return Finding(
            False, verdict.reason, Proof.NONE, verdict, (*conflicts(instance, allocation),)
        )
    weights = allocation.pick(instance.weights)
    fault = None
    if solution.status == Status.INFEASIBLE:
        fault = "The file says infeasible, but its allocation is feasible."
    elif not _same(solution.objective, verdict.objective, _summing_error(weights)):
        fault = (
            f"A false objective: the file says {show(solution.objective or 0)}, but the "
            f"allocation's weights add up to {show(verdict.objective)}."
        )
    elif verdict.gap is None or (verdict.gap and not instance.overlapping):
        fault = verdict.reason
    elif verdict.gap and solution.proof == Proof.CERTIFICATE:
        fault = f"The file claims proof by certificate, but a gap remains. {verdict.reason}"
    elif certificate and verdict.bound is not None and not _same(solution.bound, verdict.bound):
        fault = (
            f"A false bound: the file says {show(solution.bound or 0)}, but its prices give "
            f"{show(verdict.bound)}."
        )
    if fault:
        return Finding(False, fault, Proof.NONE, verdict)
    if verdict.optimal:
        return Finding(
            True, f"Optimal, proven by certificate. {verdict.reason}", Proof.CERTIFICATE, verdict
        )
    return Finding(True, f"Feasible, not proven optimal. {verdict.reason}", Proof.BOUND, verdict)


def _summing_error(weights: Floats) -> Fraction:
    """What adding the weights in float64 may lose. Whole numbers are held to their exact sum."""
    if (weights == np.rint(weights)).all():
        return Fraction(0)
    return len(weights) * exact_sum(np.abs(weights)) / 2**53


def _same(stated: int | float | None, exact: Fraction, slack: Fraction = Fraction(0)) -> bool:
    if stated is None or stated == plain(exact) or abs(Fraction(stated) - exact) <= slack:
        return True
    return isinstance(stated, float) and abs(exact) < 1e308 and stated == float(exact)


def _search_again(instance: Instance) -> Finding:
    """Overlapping clusters may be infeasible although each one alone is not."""
    result = pipeline.run(instance, "auto", Options(time_limit=_SEARCH_SECONDS))
    if result.status is Status.INFEASIBLE:
        return Finding(True, "Infeasible by a fresh search, not by certificate.", Proof.SEARCH)
    unconfirmed = "The file says infeasible, but no certificate or search confirms that."
    return Finding(False, unconfirmed if result.allocation is None else _FEASIBLE)


def _check_infeasibility(instance: Instance, solution: Solution) -> Finding:
    certificate = solution.certificate
    if not isinstance(certificate, InfeasibilityCertificate):
        reference = pipeline.reference(instance)
        certificate = reference.certificate
        if reference.allocation is not None:
            return Finding(False, _FEASIBLE)
        if not isinstance(certificate, InfeasibilityCertificate):
            return _search_again(instance)
    if fault := infeasibility_fault(instance, certificate):
        return Finding(False, f"Infeasibility is not proven. {fault}")
    reason = f"Infeasible, proven by certificate: {shortage(instance, certificate)}"
    return Finding(True, reason, Proof.CERTIFICATE)
