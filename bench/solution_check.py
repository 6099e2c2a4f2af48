"""Every claim of a solution file is checked, refuted, or named as unchecked."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.checker import conflicts, infeasibility_fault
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.objective import OBJECTIVES, SUM, Objective, objective_of
from v2vmatch.formulations.check.shortage import shortage
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict, plain, show
from v2vmatch.instances.files.solutions.solution import Solution
from v2vmatch.solvers.judging.verification import Verifier
from v2vmatch.solvers.result import Proof, Status


@dataclass(frozen=True)
class SolutionCheck:
    """Whether a solution holds, and what that rests on.

    Attributes
    ----------
    verdict
        The checker's, where there is an allocation that fits the instance.
    conflicts
        A sentence for each.
    unchecked
        The claims that were neither proven nor refuted.
    objective
        The one that was checked.
    """

    passed: bool
    reason: str
    proof: Proof = Proof.NONE
    verdict: Verdict | None = None
    conflicts: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    objective: Objective = SUM


def check_solution(
    instance: Instance, solution: Solution, asked: Objective | None
) -> SolutionCheck:
    """The first claim that fails, if any. A certificate that closes the gap needs no solver."""
    own = OBJECTIVES.get(solution.criterion or "") or objective_of(solution.certificate)
    found = _check(instance, solution, asked or own, own)
    return replace(found, objective=asked or own)


def _check(
    instance: Instance, solution: Solution, asked: Objective, own: Objective
) -> SolutionCheck:
    if fault := _mismatch(instance, solution):
        return SolutionCheck(False, fault)
    proves, unchecked = objective_of(solution.certificate), solution.unchecked
    if asked is not own and (solution.certificate or solution.bound is not None):
        unchecked += (f"the certificate and the bound, which are for the objective {own.name}",)
        solution = replace(solution, certificate=None, bound=None)
    elif solution.allocation and solution.certificate and proves is not own and instance.vehicles:
        return SolutionCheck(
            False, f"The file says {own.name}, but its certificate is not for that."
        )
    verifier = Verifier(instance, asked)
    if solution.allocation is None:
        found = _check_infeasibility(verifier, solution)
    else:
        found = _check_allocation(verifier, solution, solution.allocation)
    return replace(found, unchecked=found.unchecked + unchecked)


def _mismatch(instance: Instance, solution: Solution) -> str | None:
    if solution.sense not in (None, instance.sense):
        return f"A false sense: the file says {solution.sense}, the instance {instance.sense}."
    if solution.digest not in (None, instance.digest()):
        return (
            "The solution was made for another instance: the weights, their order, the sense or "
            "the clusters differ. If the file is the same, read it with the same flags."
        )
    if solution.faults:
        more = f" {len(solution.faults)} entries do not fit." if len(solution.faults) > 1 else ""
        return solution.faults[0] + more
    if solution.allocation is None and solution.status != Status.INFEASIBLE:
        return "Every vehicle is missing: the file holds no allocation."
    return None


def _check_allocation(
    verifier: Verifier, solution: Solution, allocation: Allocation
) -> SolutionCheck:
    instance, verdict = verifier.instance, verifier.verify(allocation, solution.certificate)
    if verdict.objective is None:
        found = tuple(conflicts(instance, allocation))
        missing = len(allocation.unserved) > 0 and not verifier.objective.leaves_out
        advice = " If vehicles may be left out, pass --partial." * missing
        return SolutionCheck(False, verdict.reason + advice, Proof.NONE, verdict, found)
    slack = _summing_error(allocation.pick(instance.weights))
    if not _same(solution.objective, verdict.objective, slack):
        fault: str | None = (
            f"A false objective: the file says {show(solution.objective or 0)}, but the "
            f"allocation's weights add up to {show(verdict.objective)}."
        )
    else:
        fault = _false_status(verifier, solution, allocation, verdict)
    if fault := fault or _false_bound(verifier, solution, verdict, slack):
        return SolutionCheck(False, fault, Proof.NONE, verdict)
    if solution.status == Status.OPTIMAL and not verdict.optimal:
        verdict = verifier.verify(allocation, None)
    unchecked = []
    if solution.status == Status.OPTIMAL and not verdict.optimal:
        unchecked.append("the status optimal: neither a proof nor a better allocation was found")
    if solution.certificate is None and _beyond(instance, verdict.bound, solution.bound, slack):
        unchecked.append("the bound: it is tighter than any that was proven")
    if solution.bound is not None and verdict.bound is None:
        unchecked.append("the bound on the sum: the worst weight or the number served has a gap")
    lead, proof = "Feasible." if verdict.beaten else "Feasible, not proven optimal.", Proof.BOUND
    if verdict.optimal:
        lead, proof = "Optimal, proven by certificate.", Proof.CERTIFICATE
    return SolutionCheck(True, f"{lead} {verdict.reason}", proof, verdict, (), tuple(unchecked))


def _false_status(
    verifier: Verifier, solution: Solution, allocation: Allocation, verdict: Verdict
) -> str | None:
    if solution.status in (Status.INFEASIBLE, Status.TIMEOUT, Status.ERROR):
        return f"The file says {solution.status}, but its allocation is feasible."
    if verdict.gap is None or (verdict.gap and not verifier.instance.overlapping):
        return verdict.reason
    if verdict.gap and solution.proof == Proof.CERTIFICATE:
        return f"The file claims proof by certificate, but a gap remains. {verdict.reason}"
    claims_optimum = solution.status == Status.OPTIMAL or solution.proof == Proof.ROUNDING
    if verdict.gap and claims_optimum and verifier.knows_better(allocation):
        better = show(verifier.reference.objective or 0)
        return f"The file says optimal, but a better allocation exists, with the sum {better}."
    return None


def _false_bound(
    verifier: Verifier, solution: Solution, verdict: Verdict, slack: Fraction
) -> str | None:
    said, instance = f"A false bound: the file says {show(solution.bound or 0)}", verifier.instance
    if solution.bound is None or verdict.bound is None:
        return None
    if solution.certificate is not None:
        same = _same(solution.bound, verdict.bound)
        return None if same else f"{said}, but its certificate gives {show(verdict.bound)}."
    best = verifier.reference.allocation
    for reached in (verdict.objective, exact_sum(best.pick(instance.weights)) if best else None):
        if _beyond(instance, reached, solution.bound, slack):
            return f"{said}, but an allocation reaches {show(reached or 0)}."
    return None


def _check_infeasibility(verifier: Verifier, solution: Solution) -> SolutionCheck:
    instance, certificate = verifier.instance, solution.certificate
    if verifier.objective.leaves_out:
        return SolutionCheck(False, "The file says infeasible, but vehicles may be left out.")
    if solution.objective is not None:
        return SolutionCheck(False, "The file says infeasible, but states an objective.")
    if certificate is None:
        if verifier.reference.allocation is not None:
            reason = "The file says infeasible, but there is a feasible allocation."
            return SolutionCheck(False, reason)
        certificate = verifier.reference.certificate
    if not isinstance(certificate, InfeasibilityCertificate):
        return SolutionCheck(False, "The file says infeasible, but no certificate confirms that.")
    if fault := infeasibility_fault(instance, certificate):
        return SolutionCheck(False, f"Infeasibility is not proven. {fault}")
    reason = f"Infeasible, proven by certificate: {shortage(instance, certificate)}"
    return SolutionCheck(True, reason, Proof.CERTIFICATE)


def _summing_error(weights: Floats) -> Fraction:
    """What adding the weights in float64 may lose. Whole numbers are held to their exact sum."""
    if (weights == np.rint(weights)).all():
        return Fraction(0)
    return len(weights) * exact_sum(np.abs(weights)) / 2**53


def _same(stated: int | float | None, exact: Fraction, slack: Fraction = Fraction(0)) -> bool:
    if stated is None or stated == plain(exact) or abs(Fraction(stated) - exact) <= slack:
        return True
    return isinstance(stated, float) and abs(exact) < 1e308 and stated == float(exact)


def _beyond(
    instance: Instance, value: Fraction | None, bound: int | float | None, slack: Fraction
) -> bool:
    """Whether ``value`` is better than a stated bound allows."""
    if value is None or bound is None or _same(bound, value, slack):
        return False
    return instance.sign * (value - Fraction(bound)) > 0
