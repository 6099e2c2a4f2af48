"""What a solver is given besides the instance, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import AnyCertificate
from v2vmatch.formulations.check.objective import SUM, Objective
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Label, Labels
from v2vmatch.formulations.support.display import Tabular

if TYPE_CHECKING:
    from pandas import DataFrame

_COPIED = 1024  # so few weights are copied sooner than a vehicle's own are picked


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
@dataclass(slots=True, repr=False)
class Result(Tabular):
    """The outcome of one run.

    Attributes
    ----------
    objective
        The allocation's sum over the original weights, correctly rounded.
    rounding_bound
        How far rounding in the back end may leave the allocation from the optimum.
    counts
        Operation counts and the like, by name.
    unserved
        The labels of the vehicles that a partial allocation leaves out.
    code
        The packages that did the work, such as ``numba`` for our kernels, or a plug-in's name.
    progress
        Pairs of seconds and objective, one for each better allocation, if the solver tells them.
    criterion
        The objective that it answers: ``sum``, ``max-min`` or ``partial``.
    back_end
        The code that did the search. Answers of one back end do not confirm each other.
    bound
        The solver's own bound on the sum. It is judged, and proves nothing.
    own_message
        What a third party's solver said. ``message`` ends with it.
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
    unserved: tuple[Label, ...] = ()
    code: str = ""
    progress: tuple[tuple[float, float], ...] = ()
    criterion: str = SUM.name
    back_end: str = ""
    bound: float | None = None
    own_message: str = field(default="", repr=False)
    _labels: Labels | None = field(default=None, compare=False)
    _weights: Floats | None = field(default=None, compare=False)

    def labelled(self, instance: Instance) -> "Result":
        """Keep what ``to_frame`` needs. The instance itself would hold on to all its weights."""
        self._labels, self._weights = instance.labels, None
        if (weights := instance.weights).size <= _COPIED:
            self._weights = weights.copy()
        elif self.allocation is not None and self.status is not Status.ERROR:
            self._weights = self.allocation.pick(weights)
        return self

    def to_frame(self) -> "DataFrame":
        """A row for each vehicle, with its resource in the instance's labels, and its weight."""
        from v2vmatch.formulations.allocation_frame import allocation_frame

        allocation = None if self.status is Status.ERROR else self.allocation
        weights = self._weights
        if weights is not None and weights.ndim > 1:
            weights = allocation.pick(weights) if allocation else None
        return allocation_frame(allocation, self._labels or Labels(), weights)

    def _headline(self) -> str:
        facts = [f"objective {self.objective!r}"] * (self.objective is not None)
        facts += [f"proof {self.proof}", *[f"by {self.solver}"] * bool(self.solver)]
        return f"Result: {self.status}, {', '.join(facts)}. {self.message}".strip()


@dataclass(frozen=True)
class Options:
    """What every solver is told. ``threads=None`` leaves the number to the solver.

    A solver is asked for the sum, and for another ``objective`` only if it says that it can.
    A back end that keeps a log appends it to the file ``log``.
    """

    time_limit: float | None = None
    threads: int | None = None
    seed: int = 0
    warm_start: Result | None = None
    objective: Objective = SUM
    log: Path | None = None


Run = Callable[[Instance, Options], Result]
_DEFAULTS = Options()


def checked_options(
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    warm_start: Result | None = None,
) -> Options:
    """Options from a caller's arguments."""
    if (
        time_limit is None
        and threads is None
        and warm_start is None
        and type(seed) is int
        and not seed
    ):
        return _DEFAULTS
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"time limit: found {time_limit!r}. Give a positive number of seconds.")
    if threads is not None and not (isinstance(threads, int | Integral) and 0 < threads <= 1024):
        raise InputError(f"threads: found {threads!r}. Give a whole number from 1 to 1024.")
    if not (isinstance(seed, int | Integral) and seed >= 0):
        raise InputError(f"seed: found {seed!r}. Give a whole number from 0 up.")
    if warm_start is not None and not isinstance(warm_start, Result):
        raise InputError("warm_start: give the Result of an earlier solve.")
    limit = None if time_limit is None or time_limit > 1e9 else float(time_limit)
    return Options(limit, None if threads is None else int(threads), int(seed), warm_start)
