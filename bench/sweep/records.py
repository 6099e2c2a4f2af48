"""What a sweep stores: one record for each solver on each instance. Plain data only."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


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


@dataclass(frozen=True, kw_only=True)
class Record:
    """One solver on one instance. Times are in seconds and memory is in bytes.

    Attributes
    ----------
    key
        A hash of all that determines the run: instance, solver, version, settings and limits.
    kind
        ``reduced`` and ``search`` are held to the optimum; ``heuristic`` and ``relaxation`` not.
    family
        The family's name, or the file's name when ``recipe`` is None.
    recipe
        The arguments of ``v2vmatch.generate``.
    digest
        SHA-256 of the instance. Empty, with ``vehicles``, ``subframes`` and ``clusters`` 0, only
        if the instance itself could not be made.
    size
        N: the vehicles in the largest cluster. ``vehicles`` counts those of all clusters.
    overlap
        The share of a cluster's vehicles that others hold too: the recipe's, or for a file the
        mean over its clusters. It is 0 when the clusters are disjoint.
    status, message
        The solver's own status (None if it never answered), and why a run did not finish.
    standing, reason
        The judgement: ``exact``, ``rounding``, ``agrees``, ``bounded``, ``suboptimal``,
        ``infeasible``, ``relaxation``, ``no-answer`` or ``wrong``, and a sentence about it.
    objective, exact_objective
        Recomputed from the allocation: as a number, and as an exact fraction such as ``"7/2"``.
    bound, gap, relative_gap
        The certificate's bound on the optimum, and the objective's proven distance from it.
    rounding_bound
        How far the solver says that its rounding may leave it from the optimum.
    resources, rivals
        Only where clusters overlap, and a certificate may leave the optimum open: each vehicle's
        resource ``a*K + k``, and how many other solvers' answers this one has been held against.
    build, solve, recover, total
        Medians over the ``repeats``, so the stages need not add up to ``total`` exactly. None
        if the solver never answered.
    spread
        The standard error of the median ``total``, as a share of it. None for a single run.
    peak_memory
        The most resident memory that one run added to a warm process holding the instance.
    counts
        Operation counts by name. ``hungarian`` gives ``reduction`` and ``assignment``.
    jobs
        How many runs the sweep allowed at a time on this machine.
    saved
        Where the instance of a disagreement was saved, relative to the results folder.
    finished_at
        UTC, in ISO 8601.
    """

    key: str
    solver: str
    kind: str
    version: str
    settings: Mapping[str, Any] = field(default_factory=dict)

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

    outcome: Outcome
    status: str | None = None
    message: str = ""
    standing: str = "no-answer"
    reason: str = ""
    objective: float | None = None
    exact_objective: str | None = None
    bound: float | None = None
    gap: float | None = None
    relative_gap: float | None = None
    rounding_bound: float = 0.0
    resources: tuple[int, ...] | None = None
    rivals: int = 0

    build: float | None = None
    solve: float | None = None
    recover: float | None = None
    total: float | None = None
    repeats: int = 0
    spread: float | None = None
    peak_memory: int | None = None
    counts: Mapping[str, int] = field(default_factory=dict)

    time_limit: float
    memory_limit: int
    threads: int = 1
    jobs: int = 1
    machine: Machine
    saved: str | None = None
    finished_at: str = ""

    @property
    def seed(self) -> int | None:
        """The recipe's seed; None for a file."""
        return None if self.recipe is None else int(self.recipe["seed"])

    @property
    def exact(self) -> bool:
        """Whether the solver is held to the optimum."""
        return self.kind in ("reduced", "search")

    @property
    def wrong(self) -> bool:
        """Whether the answer contradicts the certificate, or another solver's."""
        return self.standing == "wrong"
