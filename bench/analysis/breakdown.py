"""Where the speed-up comes from: the steps from problem (3) in PuLP to the Hungarian method."""

from collections.abc import Sequence
from itertools import pairwise

from v2vmatch.bench.analysis.ratios import paired_ratio
from v2vmatch.bench.analysis.records.timings import Breakdown, Case, Step
from v2vmatch.bench.analysis.runs import case_of, instance_of, seconds
from v2vmatch.bench.sweep.presets import STEPS
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped


def breakdown(records: Sequence[Record], showcase: Case) -> Breakdown | None:
    """On the showcase, or else the largest case with instances that every step solved."""
    solved = grouped((r for r in records if r.solver in STEPS and seconds(r)), instance_of)
    whole = [runs for runs in solved.values() if len(runs) == len(STEPS)]
    if not (cases := grouped(whole, lambda runs: case_of(runs[0]))):
        return None
    case = max(cases, key=lambda case: (case == showcase, case.size, case.subchannels))
    by_solver = grouped((record for runs in cases[case] for record in runs), lambda r: r.solver)
    times = [[seconds(record) or 0.0 for record in by_solver[solver]] for solver in STEPS]
    factors = [None, *(paired_ratio(before, after) for before, after in pairwise(times))]
    steps = tuple(
        Step(solver, *STEPS[solver], paired_ratio(own, [1.0] * len(own)), factor)
        for solver, own, factor in zip(STEPS, times, factors, strict=True)
    )
    return Breakdown(case, len(cases[case]), steps, paired_ratio(times[0], times[-1]))
