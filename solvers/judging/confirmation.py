"""Replacing a solver's word by a certificate."""

from dataclasses import replace
from time import perf_counter

from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.judging.certify import certify
from v2vmatch.solvers.judging.judgement import Judgement, Standing, judge
from v2vmatch.solvers.result import Proof, Result, Status


def confirm(instance: Instance, result: Result, exact: bool, time_limit: float | None) -> Result:
    """Give a raw result the status and proof that the certificate supports."""
    if result.status in (Status.TIMEOUT, Status.ERROR, Status.BOUND):
        return result
    if isinstance(result.certificate, Certificate) and not instance.overlapping:
        return replace(finish_exactly(instance, result), status=Status.OPTIMAL, message="")
    if result.proof is Proof.BOUND:
        return result
    if result.certificate is not None and result.status is Status.OPTIMAL:  # auto's own bound
        return replace(result, message=_by_search(result, result.message))
    started = perf_counter()
    confirmed = confirm_by(instance, result, certify(instance, time_limit), exact)
    confirmed.timings = result.timings._replace(prove=perf_counter() - started)
    return confirmed


def confirm_by(instance: Instance, result: Result, reference: Result, exact: bool) -> Result:
    """The same, given the reference. With ``exact``, what rounding cost is made good."""
    judgement = judge(instance, result, reference)
    if judgement.standing is Standing.ROUNDING and exact and reference.status is Status.OPTIMAL:
        message = f"Finished in exact arithmetic: {result.solver} alone was {judgement.reason}"
        return replace(reference, solver=result.solver, counts=result.counts, message=message)
    return confirm_as(result, reference, judgement)


def confirm_as(result: Result, reference: Result, judgement: Judgement) -> Result:
    """The result with the status, proof and message that follow from its judgement."""
    standing, reason = judgement.standing, judgement.reason
    proven = replace(result, certificate=reference.certificate, proof=Proof.CERTIFICATE)
    if standing in (Standing.NO_ANSWER, Standing.RELAXATION):
        return result
    if standing is Standing.WRONG:
        message = f"{result.solver} is wrong. {reason}"
        return replace(result, status=Status.ERROR, proof=Proof.NONE, message=message)
    if standing is Standing.EXACT:
        return replace(proven, status=Status.OPTIMAL, message="")
    if standing is Standing.INFEASIBLE:
        shown = isinstance(reference.certificate, InfeasibilityCertificate)
        return replace(proven if shown else result, message=reason)
    if standing in (Standing.BOUNDED, Standing.AGREES) and result.status is Status.OPTIMAL:
        return replace(proven, proof=Proof.SEARCH, message=_by_search(result, reason))
    return replace(proven, status=Status.FEASIBLE, proof=Proof.BOUND, message=reason)


def _by_search(result: Result, distance: str) -> str:
    rounding = f", up to its rounding bound {result.rounding_bound:.3g}" * bool(
        result.rounding_bound
    )
    return f"Optimal by the search of {result.solver}{rounding}, not by certificate. {distance}"
