"""Step 3: how each solver's own answer stands. No solver judges itself."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction

from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.objective import OBJECTIVES, SUM, Merit, Objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict, show
from v2vmatch.solvers.result import Proof, Result, Status

_BOUND_TOLERANCE = Fraction(1, 10**9)  # of the sum: a back end computes its bound in floats


class Standing(StrEnum):
    """How an answer stands against the certificate."""

    EXACT = "exact"  # optimal, proven by the certificate
    ROUNDING = "rounding"  # short of the optimum, within the back end's rounding bound
    AGREES = "agrees"  # no certificate closes the gap, but two back ends agree
    BOUNDED = "bounded"  # feasible, within a known distance of a proven bound
    SUBOPTIMAL = "suboptimal"  # feasible, short of the optimum, and it claimed no more
    INFEASIBLE = "infeasible"  # it says infeasible, and nothing contradicts that
    RELAXATION = "relaxation"  # a bound, not an allocation
    NO_ANSWER = "no-answer"
    WRONG = "wrong"


@dataclass(frozen=True)
class Judgement:
    """A standing with its exact figures.

    The gap is to the certificate's bound. ``bound`` is that bound where it is on the sum, and None
    while the worst weight or the number served has a gap.
    """

    standing: Standing
    reason: str
    objective: Fraction | None = None
    gap: Fraction | None = None
    relative_gap: float | None = None
    bound: Fraction | None = None


def judge(
    instance: Instance,
    results: Mapping[str, Result],
    reference: Result,
    back_ends: Mapping[str, str] | None = None,
) -> dict[str, Judgement]:
    """Judge each raw result. Those that the certificate leaves open are compared with each other.

    The objective is the one that the reference was made for. Only different back ends can agree:
    ``back_ends`` gives them by the results' names, in place of the results' own.
    """
    judged = {name: _judge_alone(instance, result, reference) for name, result in results.items()}
    if not instance.separable:
        back_ends = back_ends or {name: result.back_end for name, result in results.items()}
        judged = _judge_together(instance, results, reference, judged, back_ends)
    if any(result.bound is not None for result in results.values()):
        judged = _judge_bounds(instance, results, reference, judged)
    return judged


def _judge_bounds(
    instance: Instance,
    results: Mapping[str, Result],
    reference: Result,
    judged: Mapping[str, Judgement],
) -> dict[str, Judgement]:
    """A solver's own bound is wrong if a feasible allocation beats it, beyond all rounding."""
    known = [r.allocation for n, r in results.items() if judged[n].gap is not None]
    if reference.allocation and not SUM.violation(instance, reference.allocation):
        known.append(reference.allocation)
    gains = [
        instance.sign * allocation.pick(instance.weights) for allocation in known if allocation
    ]
    found = dict(judged)
    if not gains or reference.criterion != SUM.name:
        return found
    best = max(gains, key=exact_sum)
    reached, noise = exact_sum(best), exact_sum(abs(best)) * _BOUND_TOLERANCE
    for name, result in results.items():
        if result.bound is None or judged[name].standing is Standing.WRONG:
            continue
        if reached - instance.sign * Fraction(result.bound) - noise > result.rounding_bound:
            reason = (
                f"Its own bound is {show(result.bound)}, but an allocation reaches "
                f"{show(instance.sign * reached)}."
            )
            found[name] = replace(judged[name], standing=Standing.WRONG, reason=reason)
    return found


def _judge_together(
    instance: Instance,
    results: Mapping[str, Result],
    reference: Result,
    alone: Mapping[str, Judgement],
    back_ends: Mapping[str, str],
) -> dict[str, Judgement]:
    objective, judged = OBJECTIVES[reference.criterion], dict(alone)
    merits = {
        name: objective.merit(instance, result.allocation)
        for name, result in results.items()
        if result.allocation and judged[name].gap is not None
    }
    if not merits:
        return judged
    leader = max(merits, key=merits.__getitem__)
    claims = [name for name in merits if results[name].status is Status.OPTIMAL]
    agreeing = [name for name in claims if merits[name] == merits[leader]]
    for name, judgement in judged.items():
        if judgement.standing is Standing.INFEASIBLE:
            reason = f"It says infeasible, but {leader} found an allocation."
            judged[name] = Judgement(Standing.WRONG, reason)
        elif judgement.standing is not Standing.BOUNDED or name not in claims:
            continue
        elif name not in agreeing:
            own, better = merits[name], merits[leader]
            standing, reason = _shortfall(objective, results[name], own, better, leader)
            judged[name] = replace(judgement, standing=standing, reason=reason)
        elif others := " and ".join(
            other for other in agreeing if back_ends[other] != back_ends[name]
        ):
            reason = f"Agrees with {others}. {judgement.reason}"
            judged[name] = replace(judgement, standing=Standing.AGREES, reason=reason)
    return judged


def _judge_alone(instance: Instance, result: Result, reference: Result) -> Judgement:
    """By the reference's certificate, which is checked on the way."""
    if result.status is Status.BOUND and result.allocation:
        total = exact_sum(result.allocation.pick(instance.weights))
        return Judgement(Standing.RELAXATION, result.message, total)
    if result.status is Status.BOUND and result.bound is not None:
        return Judgement(Standing.RELAXATION, result.message, Fraction(result.bound))
    if result.status is Status.INFEASIBLE:
        return _judge_infeasible(instance, result, reference)
    if result.allocation is None:
        return Judgement(Standing.NO_ANSWER, result.message)
    objective = OBJECTIVES[reference.criterion]
    verdict = objective.check(instance, result.allocation, reference.certificate)
    standing, reason = _standing(instance, result, reference, verdict)
    return Judgement(
        standing, reason, verdict.objective, verdict.gap, verdict.relative_gap, verdict.bound
    )


def _judge_infeasible(instance: Instance, result: Result, reference: Result) -> Judgement:
    own = result.certificate
    if isinstance(own, InfeasibilityCertificate) and (fault := infeasibility_fault(instance, own)):
        return Judgement(Standing.WRONG, fault)
    if isinstance(reference.certificate, InfeasibilityCertificate):
        fault = infeasibility_fault(instance, reference.certificate)
        return Judgement(
            Standing.WRONG if fault else Standing.INFEASIBLE, fault or reference.message
        )
    if reference.allocation is not None:
        return Judgement(Standing.WRONG, "It says infeasible, but an allocation exists.")
    return Judgement(Standing.INFEASIBLE, "Infeasible by its own search; no certificate shows it.")


def _standing(
    instance: Instance, result: Result, reference: Result, verdict: Verdict
) -> tuple[Standing, str]:
    if verdict.gap is None:
        return Standing.WRONG, verdict.reason
    if verdict.optimal:
        return Standing.EXACT, "Exactly optimal, proven by certificate."
    if result.proof is Proof.CERTIFICATE and result.certificate is reference.certificate:
        return Standing.WRONG, f"Its proof fails. {verdict.reason}"
    known = reference.allocation
    best = None if known is None else exact_sum(known.pick(instance.weights))
    proven = reference.status is Status.OPTIMAL and verdict.bound in (None, best)
    if result.status is Status.OPTIMAL and result.allocation and known:
        objective = OBJECTIVES[reference.criterion]
        own, better = (objective.merit(instance, a) for a in (result.allocation, known))
        if own < better:
            of = "the optimum" if proven else "a known allocation"
            return _shortfall(objective, result, own, better, of)
    if proven:
        return Standing.SUBOPTIMAL, f"Feasible, {show(verdict.gap)} from the optimum."
    return Standing.BOUNDED, verdict.distance


def _shortfall(
    objective: Objective, result: Result, own: Merit, better: Merit, of: str
) -> tuple[Standing, str]:
    if own.first < better.first:
        return Standing.WRONG, f"It says optimal, but {objective.falls_short} than {of}."
    gap, allowed = better.total - own.total, result.rounding_bound
    if gap <= allowed:
        return Standing.ROUNDING, f"{show(gap)} from {of}, within its rounding bound {allowed:.3g}."
    return Standing.WRONG, f"It says optimal, but is {show(gap)} from {of}."
