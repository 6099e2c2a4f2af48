"""What the subchannels cost ``hungarian``, beside the order of growth that the paper speaks of."""

from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.analysis.ratios import paired_ratio
from v2vmatch.bench.analysis.records.timings import (
    PAPER_SIZE,
    PAPER_SUBCHANNELS,
    Case,
    Crossover,
    Price,
)
from v2vmatch.bench.analysis.runs import case_of, seconds, stage
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped


def _timed(records: Sequence[Record]) -> list[Record]:
    own = (r for r in records if r.solver == "hungarian" and r.recipe and not r.overlap)
    return [record for record in own if seconds(record)]


def _usual(case: Case) -> tuple[bool, bool, int]:
    return case.family == "independent", case.size == PAPER_SIZE, case.size


def price(records: Sequence[Record]) -> Price | None:
    """The time at the paper's K over that at K = 1, seed by seed, at the paper's N if possible."""
    runs = _timed(records)
    plain = {(r.family, r.size, r.seed): seconds(r) for r in runs if r.subchannels == 1}
    pairs = [
        (case_of(r), seconds(r) or 0.0, base)
        for r in runs
        if r.subchannels == PAPER_SUBCHANNELS and (base := plain.get((r.family, r.size, r.seed)))
    ]
    if not pairs:
        return None
    by_case = grouped(pairs, lambda pair: pair[0])
    _, above, below = zip(*by_case[case := max(by_case, key=_usual)], strict=True)
    return Price(case, len(above), paired_ratio(above, below))


def crossover(records: Sequence[Record]) -> Crossover | None:
    """The K at which the reduction's time meets the assignment's, as a mean over the seeds."""
    staged = [r for r in _timed(records) if r.build and r.solve]
    lines = list(grouped(staged, lambda r: (r.family, r.size)).values())
    lines = [line for line in lines if len({r.subchannels for r in line}) > 2]
    if not lines:
        return None
    line = max(lines, key=lambda runs: _usual(case_of(runs[0])))
    seeds = [runs for runs in grouped(line, lambda r: r.seed).values() if len(runs) > 2]
    found, most = [_meeting(runs) for runs in seeds], max(r.subchannels for r in line)
    if not found:
        return None
    ratio = paired_ratio(found, [1.0] * len(found)) if max(found) < np.inf else None
    return Crossover(case_of(line[0]), most, ratio)


def _meeting(runs: Sequence[Record]) -> float:
    """Between two measured K the reduction is taken as a + b·K, and the assignment as constant."""
    runs = sorted(runs, key=lambda record: record.subchannels)
    reduction = np.maximum.accumulate([stage(record, "build") for record in runs])
    assignment = np.median([stage(record, "solve") for record in runs])
    return float(np.interp(assignment, reduction, [r.subchannels for r in runs], right=np.inf))
