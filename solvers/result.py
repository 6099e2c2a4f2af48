"""What a solver is given besides the instance, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import AnyCertificate


class Status(StrEnum):
    """How a run ended. ``bound`` marks a relaxation, whose allocation may have conflicts."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    TIMEOUT = "timeout"
    ERROR = "error"
    BOUND = "bound"


class Proof(StrEnum):
    """What a status rests on."""

    CERTIFICATE = "certificate"  # the certificate proves it exactly
    ROUNDING = "rounding"  # optimal up to float rounding
    SEARCH = "search"  # a solver's own search, which no certificate confirms
    BOUND = "bound"  # the certificate bounds the optimum, and leaves a gap
    NONE = "none"


class Timings(NamedTuple):
    """Seconds spent in each stage. For the reduced form, ``build`` is the reduction."""

    build: float = 0.0
    solve: float = 0.0
    recover: float = 0.0
    prove: float = 0.0

    @property
    def total(self) -> float:
        return self.build + self.solve + self.recover + self.prove


# Not frozen: freezing would add a tenth to the time of a small solve.
@dataclass(slots=True)
class Result:
    """The outcome of one run.

    Attributes
    ----------
    objective
        The allocation's sum over the original weights, correctly rounded.
    rounding_bound
        How far rounding in the back end may leave the allocation from the optimum.
    counts
        Operation counts and the like, by name.
    """

    status: Status
    allocation: Allocation | None = None
    certificate: AnyCertificate | None = None
    timings: Timings = field(default_factory=Timings)
    objective: float | None = None
    solver: str = ""
    proof: Proof = Proof.NONE
    message: str = ""
    rounding_bound: float = 0.0
    counts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Options:
    """What every solver is told. ``threads=None`` leaves the number to the solver."""

    time_limit: float | None = None
    threads: int | None = None
    seed: int = 0
    warm_start: Result | None = None
