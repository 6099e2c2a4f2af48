"""The section on growth with N, and on the largest N inside the period."""

from collections.abc import Iterator, Sequence

from v2vmatch.bench.analysis.records.claims import SPAN
from v2vmatch.bench.analysis.records.timings import Curve, Study
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import duration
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
from v2vmatch.reports.sweep import cells, scaling_figure

_MOST_PANELS = 6


def main_picture(study: Study, name: str) -> Iterator[Picture]:
    """Typical rates beside the worst case; or, if nothing grows, the time of each case."""
    if families := _families(study)[:2]:
        limit = study.conditions.time_limit
        clock = "CPU time" if study.by_cpu else "time"
        caption = f"Median {clock} over the seeds, on logarithmic axes."
        if any(cells.slope(curve.fit) for curves in families for curve in curves):
            caption += " Pale bands are the fitted curves, and slopes have their 95% margins."
        figure = scaling_figure.curves_figure(families, limit)
        yield Picture(name, caption + _time_outs(families, limit), figure)
    elif timings := [timing for timing in study.timings if timing.seconds]:
        caption = "Median time of each solver that finished. No family was timed at two sizes."
        if len({timing.case for timing in timings}) > scaling_figure.MOST_CASES:
            caption += f" These are the first {scaling_figure.MOST_CASES} cases."
        yield Picture(name, caption, scaling_figure.cases_figure(timings))


def section(study: Study) -> Iterator[Block]:
    if not any(timing.seconds for timing in study.timings):
        return
    yield Heading("Scaling")
    if fitted := [curve for curve in study.curves if curve.fit]:
        yield Paragraph(
            "A slope is the exponent p of a + c·N^p, where a is the fixed cost of a call. It is "
            f"fitted to the sizes within a factor of {SPAN} of the largest that a solver finished. "
            "A time-out enters the fit as a lower "
            "bound (censored regression), never as a time. A slope describes the sizes measured, "
            "and is no asymptotic bound."
        )
        if further := _families(study)[2 : 2 + _MOST_PANELS]:
            limit = study.conditions.time_limit
            caption = "Median time on further families." + _time_outs(further, limit)
            yield Picture("scaling-families", caption, scaling_figure.grid_figure(further, limit))
        yield from _slopes(fitted)
        yield _fits(fitted)
    yield _times(study)
    yield Heading("Inside the 100 ms period", 3)
    # One size says little of a limit, so such families appear only if there are no others.
    curves = [curve for family in _families(study) for curve in family] or study.curves
    grid = cells.solver_grid({(curve.solver, curve.family): _reach(curve) for curve in curves})
    caption = (
        "The largest N measured up to which every run ended within the paper's allocation period, "
        "on the wall clock. ≥ marks the largest N that the solver was given."
    )
    yield Table("period", caption, *grid)


def _times(study: Study) -> Table:
    """Every case on disjoint clusters, or all cases if there are no others."""
    families = {curve.family for curve in study.curves}
    timings = [timing for timing in study.timings if timing.case.family in families]
    return cells.times_table("times", "Median time of every case.", timings, folded=True)


def _families(study: Study) -> list[list[Curve]]:
    """The curves of each family that was timed at two sizes, the main ones first."""
    lines = (curve for curve in study.curves if len(curve.timings) > 1)
    growing = [
        curves
        for curves in grouped(lines, lambda curve: curve.family).values()
        if any(sum(bool(t.seconds) for t in curve.timings) > 1 for curve in curves)
    ]
    first = {study.showcase.family: 0, "machol-wien": 1}
    return sorted(growing, key=lambda curves: first.get(curves[0].family, 2))


def _time_outs(families: Sequence[Sequence[Curve]], limit: float) -> str:
    if not scaling_figure.timed_out(families):
        return ""
    return f" A hollow triangle is a time-out at {duration(limit, None)}: the true time is longer."


def _slopes(curves: Sequence[Curve]) -> Iterator[Table]:
    slopes: dict[tuple[str, str], Cell] = {
        (curve.solver, curve.family): Number(text, curve.fit.exponent)
        for curve in curves
        if curve.fit and (text := cells.slope(curve.fit))
    }
    if slopes:
        caption = (
            "Fitted slope of time against N, with its 95% margin. Slopes from too few sizes for a "
            f"verdict, or with a margin over {cells.VAGUEST:g}, are left out."
        )
        yield Table("slopes", caption, *cells.solver_grid(slopes))


def _fits(curves: Sequence[Curve]) -> Table:
    rows = [[c.family, SolverName(c.solver), *cells.fit_cells(c.fit)] for c in curves]
    columns = ["Family", "Solver", "Slope", "95% from", "95% to", "N (sizes)"]
    return Table("fits", "Every slope with its confidence interval.", columns, rows, folded=True)


def _reach(curve: Curve) -> Cell:
    if curve.reach is None:
        first = curve.timings[0]
        if first.failure in ("", "timeout"):
            return Number(f"< {first.case.size:,}", None)
        return cells.ENDINGS.get(first.failure, first.failure)
    return Number(f"≥ {curve.reach:,}", None) if curve.reach_is_open else curve.reach
