"""What differs between two sources."""

from dataclasses import dataclass
from typing import Literal

from v2vmatch.bench.analysis.records.timings import Ratio
from v2vmatch.bench.sweep.records import Record

MARGIN = 1.1  # a smaller change is not worth a regression's alarm
LONE_MARGIN = 2.0  # noise alone does not move a mean this far, however few the instances
WORST_MARGIN = 5.0  # nor a single instance among hundreds this far


@dataclass(frozen=True)
class Change:
    """A solver in two sources, on the instances that it solved in both.

    Attributes
    ----------
    family
        None for all families together.
    before, after
        Geometric means of the times.
    worst
        The largest ratio on one instance.
    verdict
        ``not comparable`` when machine, threads or jobs differ.
    """

    solver: str
    family: str | None
    instances: int
    before: float
    after: float
    ratio: Ratio
    worst: float
    verdict: Literal["slower", "faster", "no clear change", "not comparable"]


@dataclass(frozen=True)
class SweepChange:
    """A later source against an earlier one. ``lost`` and ``gained`` pair their records."""

    before: str
    after: str
    changes: tuple[Change, ...]
    lost: tuple[tuple[Record, Record], ...]
    gained: tuple[tuple[Record, Record], ...]

    @property
    def regressed(self) -> list[str]:
        """The solvers that got slower over all their instances, or lost an answer."""
        slower = [c.solver for c in self.changes if c.verdict == "slower" and c.family is None]
        return list(dict.fromkeys([*slower, *(new.solver for _, new in self.lost)]))
