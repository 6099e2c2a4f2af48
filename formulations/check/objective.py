"""The objectives: what each asks of an allocation, and what proves the best one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import (
    AnyCertificate,
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
    PartialCertificate,
)
from v2vmatch.formulations.check import bottleneck, checker, partial
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict


class Merit(NamedTuple):
    """Orders allocations: by what the objective puts first, then by the sum of the gains."""

    first: float
    total: Fraction


@dataclass(frozen=True)
class Objective:
    """One question that can be asked of an instance.

    Attributes
    ----------
    name
        As it is stored, mostly under the key ``criterion``.
    goal
        What it seeks, in words.
    certificate, checker
        The class that proves its optimum, and the function that checks one.
    first, falls_short
        The figure, of the served vehicles' gains, that counts before their sum; and a clause for
        an allocation in which it is lower.
    remark
        A sentence on that figure.
    leaves_out
        Whether a feasible allocation may leave vehicles out.
    """

    name: str
    goal: str
    certificate: type
    checker: Callable[[Instance, Allocation, Any], Verdict]
    first: Callable[[Floats], float] = len
    falls_short: str = "it serves fewer vehicles"
    remark: Callable[[Instance, Allocation], str] = lambda instance, allocation: ""
    leaves_out: bool = False

    def violation(self, instance: Instance, allocation: Allocation) -> str | None:
        """Why the allocation is not feasible, or None."""
        return checker.violation(instance, allocation, self.leaves_out)

    def merit(self, instance: Instance, allocation: Allocation) -> Merit:
        gains = instance.sign * allocation.pick(instance.weights)
        return Merit(float(self.first(gains)) if len(gains) else 0.0, exact_sum(gains))

    def check(
        self, instance: Instance, allocation: Allocation, certificate: AnyCertificate | None
    ) -> Verdict:
        """The exact verdict. Another objective's certificate proves nothing."""
        if isinstance(certificate, self.certificate):
            verdict = self.checker(instance, allocation, certificate)
        elif fault := self.violation(instance, allocation):
            verdict = Verdict(False, None, fault)
        elif not instance.vehicles and isinstance(certificate, Certificate):
            verdict = checker.check(instance, allocation, certificate)  # the objectives coincide
        else:
            reason = f"There is no certificate for the objective {self.name}."
            if isinstance(certificate, InfeasibilityCertificate):
                reason = "The certificate claims infeasibility, but this allocation is feasible."
            verdict = Verdict(True, None, reason, exact_sum(allocation.pick(instance.weights)))
        return replace(verdict, criterion=self.name)


SUM = Objective("sum", "the best sum", Certificate, checker.check)
MAX_MIN = Objective(
    "max-min",
    "the best worst weight, and then the best sum",
    MaxMinCertificate,
    bottleneck.check_max_min,
    first=min,
    falls_short="its worst weight is worse",
    remark=bottleneck.remark,
)
PARTIAL = Objective(
    "partial",
    "the most vehicles served, and then the best sum",
    PartialCertificate,
    partial.check_partial,
    remark=partial.remark,
    leaves_out=True,
)
OBJECTIVES = {objective.name: objective for objective in (SUM, MAX_MIN, PARTIAL)}
# The values of the argument ``objective``. Partial allocations have a flag of their own.
CHOICES = tuple(name for name in OBJECTIVES if name != PARTIAL.name)


def chosen_objective(objective: str, partial: bool) -> Objective:
    """The objective for a caller's two arguments."""
    if objective not in CHOICES:
        choices = " or ".join(f'"{name}"' for name in CHOICES)
        raise InputError(f"objective: found {objective!r}. Give {choices}.")
    if partial and objective != SUM.name:
        raise InputError(
            "partial: it serves the most vehicles and then takes the best sum, so it does not go "
            f"with {objective}. Leave one of them out."
        )
    return PARTIAL if partial else OBJECTIVES[objective]


def as_objective(given: Objective | str) -> Objective:
    """An objective, or the one with this stored name."""
    return OBJECTIVES[given] if isinstance(given, str) else given


def objective_of(certificate: AnyCertificate | None) -> Objective:
    """The objective that a certificate speaks of, for when nobody has named one."""
    return next((o for o in OBJECTIVES.values() if isinstance(certificate, o.certificate)), SUM)
