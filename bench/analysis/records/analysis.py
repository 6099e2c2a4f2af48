"""All that a report shows."""

from collections.abc import Mapping
from dataclasses import dataclass

from v2vmatch.bench.analysis.records.answers import Settled
from v2vmatch.bench.analysis.records.changes import SweepChange
from v2vmatch.bench.analysis.records.timings import Study
from v2vmatch.bench.sweep.records import Record


@dataclass(frozen=True)
class Analysis:
    """All that a report shows, on the records of one goal.

    Attributes
    ----------
    records
        With solvers and families renamed where one name covered several things.
    tally
        For each solver, how many runs ended in each way.
    overlapping
        The families that hold overlapping clusters.
    studies
        The largest first.
    busy
        Says so if the runs were much without a core; else empty.
    """

    goal: str
    records: tuple[Record, ...]
    tally: Mapping[str, Mapping[str, int]]
    instances: tuple[Settled, ...]
    overlapping: frozenset[str]
    studies: tuple[Study, ...]
    busy: str
    comparisons: tuple[SweepChange, ...]
    notes: tuple[str, ...]
