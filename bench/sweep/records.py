"""What a sweep stores: one record for each solver on each instance. Plain data only."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from v2vmatch.formulations.check.objective import OBJECTIVES

if TYPE_CHECKING:
    Criterion = str
else:
    Criterion = Literal[tuple(OBJECTIVES)]  # so that reading a record checks it

UPHELD = ("exact", "rounding", "agrees", "infeasible")


class Outcome(StrEnum):
    """How a run ended. Only ``finished`` runs are timings; a ``timeout`` is censored."""

    FINISHED = "finished"
    TIMEOUT = "timeout"  # it stopped itself at the limit, perhaps with an answer, or was killed
    CRASH = "crash"  # it raised an exception, or its process died
    MEMORY = "memory"  # it passed the memory cap
    REFUSED = "refused"  # it declined the instance, as too large for example
    SKIPPED = "skipped"  # not tried: it ran out of time or memory on a smaller size


@dataclass(frozen=True)
class Machine:
    """Where a run was timed. Timings with different ``id`` must never be pooled.

    Attributes
    ----------
    id
        A hash of the host's identity and of the other fields.
    cores, memory
        Logical processors, and bytes of RAM.
    """

    id: str
    processor: str
    cores: int
    memory: int
    system: str
    python: str


@dataclass(frozen=True)
class Round:
    """The median times of a run's repeats in one round of the sweep, and how many there were.

    ``waited`` is the share of the round's wall time that the process was without a core.
    """

    build: float
    solve: float
    recover: float
    total: float
    cpu: float
    repeats: int
    waited: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Record:
    """One solver on one instance. Times are in seconds and memory is in bytes.

    The fields are those of ``results.jsonl``, which docs/benchmarking.md describes one by one.
    Records of different ``criterion`` must never be pooled.
    A field that is added needs a default, for the records that were stored without it.
    """

    key: str
    solver: str
    kind: str
    version: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    back_end: str = ""
    layer: str = ""
    form: str = ""
    commit: str = ""
    modules: Mapping[str, str] = field(default_factory=dict)

    family: str
    recipe: Mapping[str, Any] | None = None
    digest: str = ""
    size: int
    vehicles: int = 0
    subframes: int = 0
    subchannels: int
    clusters: int = 0
    overlap: float = 0.0
    sense: str = "max"
    criterion: Criterion = "sum"  # ``objective`` is taken, by the value

    outcome: Outcome
    status: str | None = None
    message: str = ""
    standing: str = "no-answer"
    reason: str = ""
    objective: float | None = None
    exact_objective: str | None = None
    served: int | None = None
    worst: float | None = None
    bound: float | None = None
    own_bound: float | None = None
    progress: tuple[tuple[float, float], ...] = ()
    gap: float | None = None
    relative_gap: float | None = None
    rounding_bound: float = 0.0
    resources: tuple[int, ...] | None = None
    rivals: int = 0

    proof_complete: bool | None = None
    proof_nodes: int | None = None
    proof_prices: int | None = None
    proof_find: float | None = None
    proof_check: float | None = None
    lp_bound: float | None = None

    build: float | None = None
    solve: float | None = None
    recover: float | None = None
    total: float | None = None
    cpu: float | None = None
    repeats: int = 0
    spread: float | None = None
    rounds: tuple[Round, ...] = ()
    peak_memory: int | None = None
    counts: Mapping[str, int] = field(default_factory=dict)

    time_limit: float
    memory_limit: int
    threads: int = 1
    jobs: int = 1
    machine: Machine
    beats: float | None = None
    saved: str | None = None
    log: str | None = None
    finished_at: str = ""

    @property
    def seed(self) -> int | None:
        """The recipe's seed; None for a file."""
        return None if self.recipe is None else int(self.recipe["seed"])

    @property
    def ending(self) -> str:
        """How the run ended: its standing if it finished or was wrong, else its outcome."""
        if self.wrong or self.outcome is Outcome.FINISHED:
            return self.standing
        return self.outcome.value

    @property
    def exact(self) -> bool:
        """Whether the solver is held to the optimum."""
        return self.kind in ("reduced", "search")

    @property
    def wrong(self) -> bool:
        """Whether the answer contradicts the certificate, or another solver's."""
        return self.standing == "wrong"

    @property
    def upheld(self) -> bool:
        """Whether an exact solver gave a final answer, and the judgement bears it out."""
        return self.exact and self.standing in UPHELD and self.status != "feasible"


def storable(value: Any) -> float | None:
    """None for all but a finite float64, since JSON has no infinity and no NaN."""
    try:
        return float(Fraction(value))
    except (TypeError, ValueError, ArithmeticError):
        return None


def agree(records: Sequence[Record]) -> bool:
    """No answer is wrong, and some exact solver's is upheld. Heuristics alone agree on nothing."""
    return any(r.upheld for r in records) and not any(r.wrong for r in records)
