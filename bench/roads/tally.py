"""Adding up periods in a fixed amount of memory."""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from v2vmatch.bench.roads import records
from v2vmatch.bench.roads.records import BIN_WIDTH, BINS, PERIOD, ReceptionCounts
from v2vmatch.bench.roads.schedulers import Decision
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.instances.roads.reception import Reception, ReceptionResult
from v2vmatch.solvers.judging.judgement import Standing

_STRETCHES, _RESULTS = 16, len(ReceptionResult)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The ordered pairs of one period that count: flat indices, bins, and who is within reach."""

    index: Ints
    bin: Ints
    near: Bools


def pairs_of(distance: Floats, reach: float) -> Pairs:
    """Every sender with every other vehicle up to the end of the last bin."""
    counted = distance <= BINS * BIN_WIDTH
    np.fill_diagonal(counted, False)
    metres = distance[counted]
    bins = np.minimum((metres / BIN_WIDTH).astype(np.int64), BINS - 1)
    return Pairs(np.flatnonzero(counted), bins, metres <= reach)


class RunningHistogram:
    """Counts of rounded values."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()
        self._sum = self._maximum = 0.0

    def add(self, values: Floats, rounded: Iterable[float]) -> None:
        self._counts.update(rounded)
        self._sum += float(values.sum())
        self._maximum = max(self._maximum, float(values.max()))

    def histogram(self) -> records.Histogram:
        values, counts = zip(*sorted(self._counts.items()), strict=True)
        return records.Histogram(values, counts, self._sum / sum(counts), self._maximum)


class Tally:
    """The running totals of one scheduler."""

    def __init__(self, scheduler: str) -> None:
        self._scheduler, self._fault = scheduler, ""
        self._by_distance = np.zeros((BINS, _RESULTS), dtype=np.int64)
        self._stretches = np.zeros((_STRETCHES, _RESULTS), dtype=np.int64)
        self._periods, self._stretch_length = 0, 1
        self._planned, self._achieved, self._seconds = (RunningHistogram() for _ in range(3))
        self._events: Counter[str] = Counter()
        self._gap_sum = self._worst_gap = 0.0

    def add(self, decision: Decision, reception: Reception, pairs: Pairs) -> None:
        """Count one period."""
        result = reception.result.ravel()[pairs.index]
        cells = np.bincount(pairs.bin * _RESULTS + result, minlength=self._by_distance.size)
        self._by_distance += cells.reshape(BINS, -1)
        self._extend_stretches(np.bincount(result[pairs.near], minlength=_RESULTS))
        self._planned.add(decision.planned, np.round(decision.planned, -5).tolist())
        self._achieved.add(reception.rate, np.round(reception.rate, -5).tolist())
        self._seconds.add(np.array([decision.seconds]), [float(f"{decision.seconds:.2g}")])
        standing, gap = decision.judgement.standing, decision.judgement.relative_gap or 0.0
        self._gap_sum += gap
        self._worst_gap = max(self._worst_gap, gap)
        if standing in (Standing.WRONG, Standing.NO_ANSWER):
            self._fault = self._fault or decision.judgement.reason
        self._events.update(
            late=int(decision.seconds > PERIOD),
            proven=int(standing is Standing.EXACT),
            conflicts=decision.conflicts,
            rejected=int(standing is Standing.WRONG),
            unanswered=int(standing is Standing.NO_ANSWER),
        )

    def _extend_stretches(self, counts: Ints) -> None:
        if self._periods == _STRETCHES * self._stretch_length:
            merged = self._stretches[::2] + self._stretches[1::2]
            self._stretches = np.concatenate([merged, np.zeros_like(merged)])
            self._stretch_length *= 2
        self._stretches[self._periods // self._stretch_length] += counts
        self._periods += 1

    def totals(self) -> records.SchedulerTotals:
        """The totals so far."""
        used = self._stretches[: (self._periods - 1) // self._stretch_length + 1]
        return records.SchedulerTotals(
            scheduler=self._scheduler,
            within_reach=ReceptionCounts(*used.sum(axis=0).tolist()),
            by_distance=tuple(ReceptionCounts(*row) for row in self._by_distance.tolist()),
            stretches=tuple(ReceptionCounts(*row) for row in used.tolist()),
            planned_rate=self._planned.histogram(),
            achieved_rate=self._achieved.histogram(),
            seconds=self._seconds.histogram(),
            mean_gap=self._gap_sum / self._periods,
            worst_gap=self._worst_gap,
            fault=self._fault,
            **self._events,
        )


class SeenIds:
    """The distinct ids seen. They go to a temporary file: a long trace keeps bringing more."""

    def __init__(self) -> None:
        self._file = sqlite3.connect("")
        self._file.execute("CREATE TABLE seen (id TEXT PRIMARY KEY) WITHOUT ROWID")

    def add(self, ids: Iterable[str]) -> None:
        self._file.executemany("INSERT OR IGNORE INTO seen VALUES (?)", zip(ids))

    def __len__(self) -> int:
        return int(self._file.execute("SELECT count(*) FROM seen").fetchone()[0])

    def close(self) -> None:
        self._file.close()
