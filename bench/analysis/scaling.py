"""Times by case, and their growth with N."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import takewhile
from statistics import median, median_low

from v2vmatch.bench.analysis.growth import fit_power_law
from v2vmatch.bench.analysis.records.claims import SPAN, PowerLaw, Shape
from v2vmatch.bench.analysis.records.timings import (
    PAPER_SIZE,
    PAPER_SUBCHANNELS,
    PERIOD,
    Case,
    Curve,
    Timing,
)
from v2vmatch.bench.analysis.runs import by_cpu, case_of, seconds, stage, timed_out, wall_seconds
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped

Measure = Callable[[Record], float | None]
_STAGES = ("build", "solve", "recover")


def timings(records: Sequence[Record]) -> tuple[Timing, ...]:
    """Each solver on each case."""
    return tuple(map(_timing, grouped(records, lambda r: (r.solver, case_of(r))).values()))


def _timing(runs: Sequence[Record]) -> Timing:
    times = [seconds(r) or math.inf for r in runs]
    solved = [r for r in runs if seconds(r)]
    failures = Counter(r.ending for r in runs if not seconds(r))
    stages = [tuple(stage(r, name) for name in _STAGES) for r in solved if r.build or r.solve]
    build, solve, recover = map(median, zip(*stages or [(0.0, 0.0, 0.0)], strict=True))
    memory = [r.peak_memory for r in solved if r.peak_memory is not None]
    names = {name for record in solved for name in record.counts}
    counts = {name: [r.counts[name] for r in solved if name in r.counts] for name in names}
    gaps = [r.relative_gap for r in runs if timed_out(r) and r.relative_gap is not None]
    return Timing(
        solver=runs[0].solver,
        case=case_of(runs[0]),
        runs=len(runs),
        seconds=median(times) if median(times) < math.inf else None,
        slowest=None if failures else max(wall_seconds(r) or 0.0 for r in runs),
        failure=failures.most_common(1)[0][0] if failures else "",
        stages=(build, solve, recover) if build + solve + recover > 0 else None,
        memory=median(memory) if memory else None,
        counts={name: median_low(values) for name, values in counts.items()},
        gap=median(gaps) if gaps else None,
    )


def along_size(runs: Sequence[Record]) -> list[Record]:
    """One family's runs at the K and overlap with the most sizes; among equals, the paper's K."""
    return max(
        grouped(runs, lambda r: (r.subchannels, r.overlap)).values(),
        key=lambda g: (len({r.size for r in g}), g[0].subchannels == PAPER_SUBCHANNELS, len(g)),
    )


def along_subchannels(runs: Sequence[Record]) -> list[Record]:
    """One family's runs at the N with the most values of K; among equals, the largest N."""
    return max(
        grouped(runs, lambda r: (r.size, r.overlap)).values(),
        key=lambda g: (len({r.subchannels for r in g}), g[0].size),
    )


def fit_runs(
    runs: Sequence[Record],
    size: Callable[[Record], int],
    measure: Measure,
    shape: Shape = Shape.FIXED_COST,
) -> PowerLaw | None:
    """The growth of a measure over solved runs. Time-outs bound the total time from below."""
    points = [(size(r), value, False) for r in runs if seconds(r) and (value := measure(r))]
    if measure is seconds:
        points += [(size(r), _at_least(r), True) for r in runs if timed_out(r)]
    else:
        # A time-out says nothing of one stage, and its size's other runs are the lucky ones.
        late = {size(r) for r in runs if timed_out(r)}
        points = [point for point in points if point[0] not in late]
    sizes, values, censored = zip(*points, strict=True) if points else ((), (), ())
    # A line holds at every size, and "does not grow" is a claim about all of them.
    span = math.inf if shape is Shape.LINE else SPAN
    return fit_power_law(sizes, values, censored, span=span, shape=shape)


def _at_least(record: Record) -> float:
    """On a busy machine, a run that timed out had less than its limit of the CPU."""
    return min(record.time_limit, (by_cpu(record) and record.cpu) or math.inf)


def curves(records: Sequence[Record]) -> tuple[Curve, ...]:
    """Each solver on each family. Within a family all solvers share one K."""
    found = []
    for family, members in grouped(records, lambda r: r.family).items():
        for solver, runs in grouped(along_size(members), lambda r: r.solver).items():
            points = sorted(timings(runs), key=lambda timing: timing.case.size)
            inside = takewhile(lambda t: t.slowest is not None and t.slowest <= PERIOD, points)
            reach = max((timing.case.size for timing in inside), default=None)
            fit = fit_runs(runs, lambda r: r.size, seconds)
            found.append(Curve(solver, family, tuple(points), fit, reach))
    return tuple(found)


def showcase(records: Sequence[Record]) -> Case:
    """The paper's size if it is there, else the largest case that the most solvers solved."""

    def merit(runs: Sequence[Record]) -> tuple[int, ...]:
        case = case_of(runs[0])
        solvers = len({r.solver for r in runs if seconds(r)})
        papers = solvers > 0 and (case.size, case.subchannels) == (PAPER_SIZE, PAPER_SUBCHANNELS)
        usual = case.family == "independent"
        return papers, papers and usual, solvers, usual, case.size

    return case_of(max(grouped(records, case_of).values(), key=merit)[0])
