"""The section that sets layers, back ends and solvers' own seeds side by side."""

import math
from collections.abc import Callable, Iterator, Sequence

from v2vmatch.bench.analysis.records.timings import Curve, SeedSpread, Study, Timing
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.reports import style
from v2vmatch.reports.document import (
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Picture,
    SolverName,
    Table,
)
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells
from v2vmatch.reports.text import listed

_OPTIONAL = ("pyomo", "linopy", "scip")
_COUNTS = ("rows", "columns", "nonzeros", "nodes", "iterations")
_MEASURES: dict[str, Callable[[Timing], float | None]] = {
    "Build time": lambda timing: timing.stages and timing.stages[0],
    "Solve time": lambda timing: timing.stages and timing.stages[1],
    "Peak memory, MiB": lambda timing: (timing.memory or 0) / 2**20,
}


def section(study: Study, records: Sequence[Record]) -> Iterator[Block]:
    facts = {record.solver: record for record in records if record.layer}
    curves = [c for c in study.curves if c.family == study.showcase.family and c.solver in facts]
    if len(curves) > 1:
        yield Heading("Layers and back ends")
        absent = [name for name in _OPTIONAL if name not in {c.solver for c in curves}]
        yield Paragraph(
            "A layer is the library in which a model is written, and a back end is the solver that "
            "gets it. Layers on one back end are one opinion on the optimum."
            + f" Not in this sweep: {listed(absent)}, of the extra “models”."
            * bool(absent)
        )
        yield from _picture(_rows(curves, facts))
        yield _table(curves, facts, study.showcase.size)
    if study.seed_spreads:
        yield Heading("The solver's own seed")
        yield _seeds(study.seed_spreads)


def _rows(curves: Sequence[Curve], facts: dict[str, Record]) -> dict[str, list[Curve]]:
    """The layers on the back end that has most, and each back end through its leanest layer."""
    plain = [c for c in curves if facts[c.solver].form in ("full", "") and "[" not in c.solver]
    plain = [c for c in plain if c.solver != "cpsat-default" and len(c.timings) > 1]
    by_back_end = grouped(plain, lambda curve: facts[curve.solver].back_end)
    if not by_back_end:
        return {}
    most = max(by_back_end, key=lambda name: len(by_back_end[name]))
    leanest = [
        min(own, key=lambda curve: facts[curve.solver].layer != "matrix")
        for own in by_back_end.values()
    ]
    rows = {f"Layers on {ax.short(most)}": by_back_end[most], "Back ends": leanest}
    return {title: own for title, own in rows.items() if len(own) > 1}


def _picture(rows: dict[str, list[Curve]]) -> Iterator[Picture]:
    if not rows:
        return
    size = (style.PAGE, 0.8 + 2.1 * len(rows))
    with style.canvas(len(rows), 3, size, sharex=True, sharey="col") as (figure, grid):
        panels = iter(grid)
        for title, curves in rows.items():
            for place, (label, measure) in enumerate(_MEASURES.items()):
                axes = next(panels)
                axes.set(xscale="log", yscale="log", ylabel=label, title=title * (not place))
                axes.update_datalim([(curves[0].timings[0].case.size, 1.0)])
                for curve in curves:
                    points = [(t.case.size, measure(t) or math.nan) for t in curve.timings]
                    axes.plot(*zip(*points, strict=True), **ax.look(curve.solver))
        for place, axes in enumerate(grid[-3:]):
            axes.set_xlabel(ax.VEHICLES)
            ax.log_ticks(axes.xaxis, most=5)
            (ax.time_ticks if place < 2 else ax.log_ticks)(axes.yaxis, most=6)
        style.legend_below(figure)
    case = next(iter(rows.values()))[0].timings[0].case
    caption = f"Problem (3) on {case.family}, K = {case.subchannels}, as N grows."
    yield Picture("models", caption, figure)


def _table(curves: Sequence[Curve], facts: dict[str, Record], size: int) -> Table:
    rows: list[list[Cell]] = []
    for curve in curves:
        timing = min(curve.timings, key=lambda t: (not t.seconds, abs(t.case.size - size)))
        build, solve, _ = cells.stage_times(timing)
        record = facts[curve.solver]
        rows.append(
            [
                *(SolverName(curve.solver), record.layer, record.back_end, record.form or None),
                *(timing.case.size, build, solve, cells.time_or_failure(timing)),
                *(cells.memory(timing.memory), *map(timing.counts.get, _COUNTS)),
            ]
        )
    columns = ["Solver", "Layer", "Back end", "Form", "N", "Build", "Solve", "Total", "Memory"]
    caption = f"Medians on {curves[0].family}, at the size nearest to {size} that each solved."
    return Table("models", caption, [*columns, *map(str.capitalize, _COUNTS)], rows)


def _seeds(spreads: Sequence[SeedSpread]) -> Table:
    rows: list[list[Cell]] = [
        [
            *(SolverName(s.solver), cells.case_name(s.case), s.instances, s.seeds),
            *(cells.time(s.fastest), cells.time(s.slowest, least)),
            Number(least + cells.factor(ratio, 2), None if least else ratio),
        ]
        for s in spreads
        for least, ratio in [("≥ " * s.censored, s.slowest / s.fastest)]
    ]
    columns = ["Solver", "Case", "Instances", "Seeds", "Fastest", "Slowest", "Slowest over fastest"]
    caption = (
        "How much the time varies with the solver's seed on one and the same instance, as "
        "geometric means over the instances. ≥ marks a time-out."
    )
    return Table("solver-seeds", caption, columns, rows)
