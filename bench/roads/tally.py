"""Adding up periods in a fixed amount of memory."""

import math
import sqlite3
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from v2vmatch.bench.roads.awareness import Awareness
from v2vmatch.bench.roads.histogram import RunningHistogram
from v2vmatch.bench.roads.pairs import Pairs
from v2vmatch.bench.roads.period import Decision
from v2vmatch.bench.roads.records import BINS, PERIOD, Histogram, ReceptionCounts, SchedulerTotals
from v2vmatch.bench.schedulers.records import Kind
from v2vmatch.formulations.arrays import Ints
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.radio import from_db
from v2vmatch.instances.roads.reception import ReceptionResult, expected_receptions
from v2vmatch.instances.roads.sensing import sensed_power
from v2vmatch.solvers.judging.judgement import Standing

_STRETCHES, _RESULTS = 16, len(ReceptionResult)
_BUSY = from_db(-94)  # mW


class Tally:
    """The running totals of one scheduler."""

    def __init__(self, scheduler: str, kind: Kind) -> None:
        self._scheduler, self._kind, self._fault = scheduler, kind, ""
        self._by_distance = np.zeros((BINS, _RESULTS), dtype=np.int64)
        self._stretches = np.zeros((_STRETCHES, _RESULTS), dtype=np.int64)
        self._periods, self._stretch_length = 0, 1
        self._planned, self._achieved = RunningHistogram(-5, 4), RunningHistogram(-5, 4)
        self._seconds, self._busy = RunningHistogram(9, 2), RunningHistogram(2, 3)
        self._awareness = Awareness()
        self._expected, self._milliwatts, self._messages = 0.0, 0.0, 0
        self._events: Counter[str] = Counter()
        self._gap_sum = self._worst_gap = 0.0
        self._answered = False

    def add(self, channel: Channel, decision: Decision, pairs: Pairs) -> None:
        """Count one period."""
        self._add_messages(channel, decision, pairs)
        self._add_channel_use(channel, decision)
        self._add_judgement(decision)
        self._answered |= decision.own

    def _add_messages(self, channel: Channel, decision: Decision, pairs: Pairs) -> None:
        results = decision.reception.result.ravel()
        result = results[pairs.index]
        cells = np.bincount(pairs.bin * _RESULTS + result, minlength=self._by_distance.size)
        self._by_distance += cells.reshape(BINS, -1)
        self._extend_stretches(np.bincount(result[pairs.near], minlength=_RESULTS))
        self._expected += expected_receptions(channel, decision.allocation, decision.gain)
        delay = (decision.allocation.subframe + 1) * PERIOD / channel.scenario.subframes
        received = results[pairs.aware] == ReceptionResult.RECEIVED
        self._awareness.add(pairs, received, delay[pairs.aware // pairs.vehicles])

    def _add_channel_use(self, channel: Channel, decision: Decision) -> None:
        self._planned.add(decision.planned)
        self._achieved.add(decision.reception.rate)
        sensed = sensed_power(decision.reception.power, decision.allocation, channel.scenario)
        self._busy.add((sensed > _BUSY).mean(axis=(1, 2)))
        self._milliwatts += from_db(channel.scenario.radio.power_dbm) * float(decision.gain.sum())
        self._messages += len(decision.gain)

    def _add_judgement(self, decision: Decision) -> None:
        self._seconds.add(np.array([decision.seconds]))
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

    def totals(self) -> SchedulerTotals:
        """The totals so far."""
        gaps, ages = self._awareness.inter_reception_time, self._awareness.data_age
        used = self._stretches[: (self._periods - 1) // self._stretch_length + 1]
        totals = SchedulerTotals(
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
            kind=self._kind,
            expected_receptions=self._expected,
            mean_power_dbm=round(10 * math.log10(self._milliwatts / self._messages), 9),
            inter_reception_time=gaps.histogram() if gaps else None,
            data_age=ages.histogram() if ages else None,
            busy_ratio=self._busy.histogram(),
            blind_spots=self._awareness.blind_spots(),
            **self._events,
        )
        return totals if self._answered else _without_messages(totals)


def _without_messages(totals: SchedulerTotals) -> SchedulerTotals:
    """What the random stand-in achieved is not the scheduler's."""
    nothing, no_rates = ReceptionCounts(0, 0, 0, 0), Histogram((), (), 0.0, 0.0)
    return replace(
        totals,
        within_reach=nothing,
        by_distance=(nothing,) * BINS,
        stretches=(nothing,) * len(totals.stretches),
        planned_rate=no_rates,
        achieved_rate=no_rates,
        expected_receptions=None,
        inter_reception_time=None,
        data_age=None,
        busy_ratio=None,
        blind_spots=None,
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
