"""Time against N on log-log axes: the report's main figure."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2vmatch.bench.analysis.records import PERIOD, Curve, Timing
from v2vmatch.reports import style
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep.cells import by, case_name
from v2vmatch.reports.text import duration

MOST_CASES = 20


def curves_figure(families: Sequence[Sequence[Curve]], limit: float, height: float) -> Figure:
    """A panel for each family, with its own legend of slopes."""
    columns = min(2, len(families))
    rows = math.ceil(len(families) / columns)
    size = (10.0 if columns > 1 else 7.0, height * rows)
    with style.canvas(rows, columns, size, sharey=True) as (figure, panels):
        for axes, curves in zip(panels, families, strict=False):
            _panel(axes, curves, limit)
        ax.time_ticks(panels[0].yaxis)
        for axes in panels[::columns]:
            axes.set_ylabel("Time to build, solve and recover")
        ax.drop(panels[len(families) :])
    return figure


def _panel(axes: Axes, curves: Sequence[Curve], limit: float) -> None:
    axes.set(xscale="log", yscale="log", xlabel=ax.VEHICLES)
    case = curves[0].timings[0].case
    overlap = f", overlap {100 * case.overlap:.3g}%" if case.overlap else ""
    axes.set_title(f"{ax.short(case.family)}, K = {case.subchannels}{overlap}")
    for curve in sorted(curves, key=lambda curve: _height(curve, curves), reverse=True):
        _draw(axes, curve, limit)
    ax.rule(axes, PERIOD, "100 ms period")
    if any(t.failure == "timeout" for curve in curves for t in curve.timings):
        axes.axhline(limit, color=style.MUTED, linewidth=0.7, zorder=1)
    ax.log_ticks(axes.xaxis, most=6)
    legend = axes.legend(
        loc="upper left",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.3,
        fontsize=8,
        handlelength=2.2,
        handletextpad=0.5,
    )
    legend.set_title("solver, slope", {"size": 8, "weight": "bold"})
    legend.set_alignment("left")


def _height(curve: Curve, curves: Sequence[Curve]) -> tuple[float, float]:
    """Orders a legend like the lines: by where they end, then by how high."""
    solved = [(t.case.size, t.seconds) for t in curve.timings if t.seconds]
    if not solved:
        return math.inf, 0.0
    size, seconds = solved[-1]
    widest = max(other.timings[-1].case.size for other in curves)
    return seconds * (widest / size) ** 2, seconds


def _draw(axes: Axes, curve: Curve, limit: float) -> None:
    look = style.line(curve.solver)
    slope = f"  {curve.fit.exponent:z.1f}" if curve.fit else ""
    solved = [(t.case.size, t.seconds) for t in curve.timings if t.seconds]
    # NaN breaks the line where a size in between has no time.
    heights = [t.seconds or math.nan for t in curve.timings]
    label = {"label": ax.short(curve.solver, 24) + slope}
    axes.plot([t.case.size for t in curve.timings], heights, **look | label)
    if fit := curve.fit:
        ends = [fit.sizes[0], fit.sizes[-1]]
        band = {"color": look["color"], "linewidth": 5, "alpha": 0.16, "zorder": 1}
        axes.plot(ends, [fit.at(size) for size in ends], **band)
    for size in (t.case.size for t in curve.timings if not t.seconds and t.failure == "timeout"):
        for before, seconds in [point for point in solved if point[0] < size][-1:]:
            axes.plot([before, size], [seconds, limit], ":", color=look["color"], linewidth=0.8)
        axes.plot(size, limit, marker="^", color=look["color"], markerfacecolor="white", ms=6)


def cases_figure(timings: Sequence[Timing]) -> Figure:
    """A row of dots for each case, for a sweep in which nothing grows."""
    cases = list(by(timings, lambda t: t.case))[:MOST_CASES]
    solvers = style.in_order(timing.solver for timing in timings)
    with style.canvas(size=(9.0, 1.5 + 0.4 * len(cases))) as (figure, (axes,)):
        for place, solver in enumerate(solvers):
            own = [t for t in timings if t.solver == solver and t.case in cases]
            nudge = 0.5 * ((place + 0.5) / len(solvers) - 0.5)
            look = style.line(solver) | {"linestyle": "", "ms": 6, "label": ax.short(solver)}
            axes.plot([t.seconds for t in own], [cases.index(t.case) + nudge for t in own], **look)
        axes.set_yticks(range(len(cases)), [ax.short(case_name(case), 56) for case in cases])
        axes.set(xscale="log", xlabel="Time to build, solve and recover")
        axes.set_ylim(len(cases) - 0.5, -0.5)
        ax.time_ticks(axes.xaxis, most=7)
        style.legend_below(figure)
    return figure


def curves_caption(families: Sequence[Sequence[Curve]], limit: float) -> str:
    caption = (
        "Median time over the seeds, on logarithmic axes. The pale bands are the fitted power "
        "laws, and the legend gives their slopes."
    )
    if any(t.failure == "timeout" for curves in families for c in curves for t in c.timings):
        caption += (
            f" A hollow triangle is a time-out at {duration(limit, None)}: the true time lies "
            "above it."
        )
    return caption
