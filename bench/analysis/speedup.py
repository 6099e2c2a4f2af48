"""The report's headline: how much faster the fastest formulation is than the next."""

import math
from collections.abc import Sequence

from v2vmatch.bench.analysis.ratios import paired_ratio
from v2vmatch.bench.analysis.records.timings import FORMULATIONS, Case, Lead, Ratio
from v2vmatch.bench.analysis.runs import case_of, instance_of, seconds
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped

Times = dict[str, dict[str, float]]  # by solver, then by instance


def lead(records: Sequence[Record], showcase: Case) -> Lead | None:
    """On the showcase. If that has a single instance, on all that the formulations solved."""
    own = [r for r in records if r.solver in FORMULATIONS]
    shown = _in_common([r for r in own if case_of(r) == showcase])
    if len(shown) < 2:
        return None
    wider = _in_common([r for r in own if r.solver in shown])
    times = shown if _count(shown) > 1 or _count(wider) < 2 else wider
    means = {solver: _mean(found) for solver, found in times.items()}
    order = sorted(means, key=lambda solver: means[solver].value)
    case = showcase if times is shown else None
    # The first two may share more instances than all three do.
    pair = _in_common([r for r in own if r.solver in order[:2] and case in (None, case_of(r))])
    ratio = paired_ratio([*pair[order[1]].values()], [*pair[order[0]].values()])
    return Lead(case, _count(pair), {solver: means[solver] for solver in order}, ratio)


def _in_common(records: Sequence[Record]) -> Times:
    """The times of each solver that solved something, on the instances that all of them solved."""
    solved = grouped((r for r in records if seconds(r)), lambda r: r.solver)
    times = {s: {instance_of(r): seconds(r) or math.nan for r in own} for s, own in solved.items()}
    common = [
        key for key in next(iter(times.values()), ()) if all(key in t for t in times.values())
    ]
    return {solver: {key: own[key] for key in common} for solver, own in times.items() if common}


def _count(times: Times) -> int:
    return len(next(iter(times.values())))


def _mean(times: dict[str, float]) -> Ratio:
    return paired_ratio([*times.values()], [1.0] * len(times))
