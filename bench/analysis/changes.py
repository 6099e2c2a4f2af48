"""Two sources side by side: what got slower, faster, or stopped working."""

import math
import operator
from collections.abc import Sequence
from dataclasses import replace

from v2vmatch.bench.analysis.ratios import paired_ratio, shifted_mean
from v2vmatch.bench.analysis.records.changes import (
    LONE_MARGIN,
    MARGIN,
    WORST_MARGIN,
    Change,
    SweepChange,
)
from v2vmatch.bench.analysis.runs import (
    conditions_of,
    instance_of,
    on_one_clock,
    seconds,
    wall_seconds,
)
from v2vmatch.bench.analysis.sources import Source
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.waiting import waiters
from v2vmatch.formulations.support.grouping import grouped

Pair = tuple[Record, Record]
Bench = tuple[str, int, int]
_MOSTLY = 0.75  # of the wall time spent waiting; four busy processes on two cores cause 0.6


def compare_sources(before: Source, after: Source) -> SweepChange | None:
    """Pair the runs of the same solver on the same instance; None if there is no such pair."""
    pairs = _pairs(before.records, after.records)
    if not pairs:
        return None
    timed = ((old, new) for old, new in pairs if seconds(old) and seconds(new))
    groups = grouped(timed, lambda pair: (pair[1].solver, *map(conditions_of, pair)))
    shares = (item for source in (before, after) for item in waiters(source.records).items())
    waiting, changes = {solver for solver, share in shares if share > _MOSTLY}, []
    for group in groups.values():
        if group[0][1].solver in waiting:  # CPU time would miss a longer wait for a disk or server
            group = [(replace(old, cpu=None), replace(new, cpu=None)) for old, new in group]
        changes.append(_change(group, None))
        if len(families := grouped(group, lambda pair: pair[1].family)) > 1:
            changes += [_change(own, family) for family, own in families.items()]
    lost = tuple((old, new) for old, new in pairs if _worse(new, old))
    gained = tuple((old, new) for old, new in pairs if _worse(old, new))
    return SweepChange(before.name, after.name, tuple(changes), lost, gained)


def _pairs(before: Sequence[Record], after: Sequence[Record]) -> list[Pair]:
    earlier = grouped(reversed(before), lambda r: (r.solver, instance_of(r)))
    pairs = []
    for new in {(r.solver, instance_of(r), conditions_of(r)): r for r in after}.values():
        # One recipe gives other weights if the generator changed between the two sweeps.
        same = [
            old
            for old in earlier.get((new.solver, instance_of(new)), [])
            if old.digest == new.digest or not (old.digest and new.digest)
        ]
        if same:
            pairs.append((next((old for old in same if _alike(old, new)), same[0]), new))
    return pairs


def superseded(before: Source, after: Source) -> set[tuple[str, Bench]]:
    """The solvers that were timed again, each with where."""
    pairs = _pairs(before.records, after.records)
    return {(old.solver, bench_of(old)) for old, new in pairs if _alike(old, new)}


def bench_of(record: Record) -> Bench:
    """Equal for the records whose times can be compared."""
    return record.machine.id, record.threads, record.jobs


def _alike(old: Record, new: Record) -> bool:
    return bench_of(old) == bench_of(new)


def _worse(one: Record, other: Record) -> bool:
    """Whether one run failed where the other did not, and no limit or machine explains that."""
    if one.wrong or other.wrong:
        return not other.wrong
    if seconds(one) or not (time := wall_seconds(other)):
        return False
    if one.outcome in (Outcome.TIMEOUT, Outcome.SKIPPED):
        return _alike(one, other) and time * MARGIN < one.time_limit
    return one.outcome is not Outcome.MEMORY or (other.peak_memory or 0) < one.memory_limit


def _change(pairs: Sequence[Pair], family: str | None) -> Change:
    times = [seconds(r) or 0.0 for r in on_one_clock([record for pair in pairs for record in pair])]
    before, after = times[::2], times[1::2]
    ratio, worst = paired_ratio(after, before), max(map(operator.truediv, after, before))
    old, new = pairs[0]
    facts = new.solver, family, len(pairs), shifted_mean(before), shifted_mean(after), ratio, worst
    if not _alike(old, new):
        return Change(*facts, "not comparable")
    # Instances that changed by different factors widen the interval, though each is far past noise.
    low, high = ratio.interval or (0.0, math.inf)
    if low > MARGIN or ratio.value > LONE_MARGIN or worst > WORST_MARGIN:
        return Change(*facts, "slower")
    faster = high < 1 / MARGIN or ratio.value < 1 / LONE_MARGIN
    return Change(*facts, "faster" if faster else "no clear change")
