"""Time against N on log-log axes: the report's main figure."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from v2vmatch.bench.analysis.records.timings import PERIOD, Curve, Timing
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.reports import style
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells

MOST_CASES = 20
_TIME = "Time to build, solve and recover"


def curves_figure(families: Sequence[Sequence[Curve]], limit: float) -> Figure:
    """The main figure: a panel for each family, over its own legend of slopes."""
    longest = max(len(curve.solver) for curves in families for curve in curves)
    columns = 1 if len(families) > 1 and longest > 14 else 2
    lines = math.ceil(max(map(len, families)) / columns)
    size = (style.PAGE, 3.5 + 0.17 * lines)
    with style.canvas(1, len(families), size, sharey=True) as (figure, panels):
        for axes, curves in zip(panels, families, strict=True):
            _panel(axes, curves, limit, slopes=True)
            axes.set_xlabel(ax.VEHICLES)
            legend = axes.legend(
                loc="upper center",
                bbox_to_anchor=(0.5, -0.16),
                ncols=columns,
                fontsize=7.5,
                columnspacing=0.8,
                handlelength=2,
            )
            legend.set_title("Solver and slope", FontProperties(size=8.5, weight="bold"))
        _name_period(panels[-1])
        panels[0].set_ylabel(_TIME)
        ax.time_ticks(panels[0].yaxis)
    return figure


def grid_figure(families: Sequence[Sequence[Curve]], limit: float) -> Figure:
    """Small panels for further families, under one legend."""
    columns = 2 if len(families) == 4 else min(3, len(families))
    rows = math.ceil(len(families) / columns)
    size = (style.PAGE, 0.9 + 2.1 * rows)
    with style.canvas(rows, columns, size, sharey=True) as (figure, panels):
        for axes, curves in zip(panels, families, strict=False):
            _panel(axes, curves, limit, slopes=False)
        for axes in panels[len(families) - columns : len(families)]:
            axes.set_xlabel(ax.VEHICLES)
        for axes in panels[::columns]:
            axes.set_ylabel("Time")
        ax.time_ticks(panels[0].yaxis)
        _name_period(panels[columns - 1])
        for spare in panels[len(families) :]:
            spare.remove()
        style.legend_below(figure)
    return figure


def timed_out(families: Sequence[Sequence[Curve]]) -> bool:
    return any(_late(curve) for curves in families for curve in curves)


def _late(curve: Curve) -> list[int]:
    return [t.case.size for t in curve.timings if not t.seconds and t.failure == "timeout"]


def _panel(axes: Axes, curves: Sequence[Curve], limit: float, slopes: bool) -> None:
    axes.set(xscale="log", yscale="log")
    case = curves[0].timings[0].case
    overlap = f", overlap {100 * case.overlap:.3g}%" if case.overlap else ""
    axes.set_title(f"{ax.short(case.family)}, K = {case.subchannels}{overlap}")
    for curve in sorted(curves, key=lambda curve: _height(curve, curves), reverse=True):
        _draw(axes, curve, limit, slopes)
    if timed_out([curves]):
        axes.plot([], [], "^", color=style.MUTED, markerfacecolor="white", ms=6, label="timed out")
    axes.axhline(PERIOD, color=style.MUTED, linewidth=0.7, linestyle=(0, (4, 3)), zorder=1)
    ax.log_ticks(axes.xaxis, most=6 if slopes else 5)


def _name_period(axes: Axes) -> None:
    """Name the period in the margin, where no line can cross the words."""
    look: dict[str, Any] = {
        "color": style.MUTED,
        "size": 8,
        "va": "center",
        "annotation_clip": False,
    }
    axes.annotate(
        "100 ms\nperiod", (1, PERIOD), (4, 0), axes.get_yaxis_transform(), "offset points", **look
    )


def _height(curve: Curve, curves: Sequence[Curve]) -> tuple[float, float]:
    """Orders a legend like the lines: by where they end, then by how high."""
    solved = [(t.case.size, t.seconds) for t in curve.timings if t.seconds]
    if not solved:
        return math.inf, 0.0
    size, seconds = solved[-1]
    widest = max(other.timings[-1].case.size for other in curves)
    return seconds * (widest / size) ** 2, seconds


def _draw(axes: Axes, curve: Curve, limit: float, slopes: bool) -> None:
    slope = cells.slope(curve.fit) if slopes else ""
    look = ax.look(curve.solver, label=ax.short(curve.solver, 26) + (slope and f": {slope}"))
    if look["linestyle"] != "-":  # variants and other libraries stand back
        look |= {"linewidth": 1.0, "ms": 3.4, "zorder": 1.9}
    # NaN breaks the line where a size in between has no time.
    sizes, heights = zip(
        *((t.case.size, t.seconds or math.nan) for t in curve.timings), strict=True
    )
    axes.plot(sizes, heights, **look)
    if slope and curve.fit:
        band: dict[str, Any] = {"color": look["color"], "linewidth": 4, "alpha": 0.13, "zorder": 1}
        axes.plot(curve.fit.sizes, [*map(curve.fit.at, curve.fit.sizes)], **band)
    solved = [(t.case.size, t.seconds) for t in curve.timings if t.seconds]
    for size in _late(curve)[:1]:
        for before, seconds in [point for point in solved if point[0] < size][-1:]:
            axes.plot([before, size], [seconds, limit], ":", color=look["color"], linewidth=0.8)
        axes.plot(size, limit, marker="^", color=look["color"], markerfacecolor="white", ms=6)


def cases_figure(timings: Sequence[Timing]) -> Figure:
    """A row of dots for each case, for a sweep in which nothing grows."""
    cases = list(grouped(timings, lambda t: t.case))[:MOST_CASES]
    solvers = style.in_order(timing.solver for timing in timings)
    with style.canvas(size=(style.PAGE, 1.5 + 0.4 * len(cases))) as (figure, (axes,)):
        for place, solver in enumerate(solvers):
            own = [t for t in timings if t.solver == solver and t.case in cases]
            nudge = 0.5 * ((place + 0.5) / len(solvers) - 0.5)
            rows = [cases.index(t.case) + nudge for t in own]
            look = ax.look(solver, linestyle="", ms=6)
            axes.plot([t.seconds or math.nan for t in own], rows, **look)
        axes.set_yticks(range(len(cases)), [ax.short(cells.case_name(case), 56) for case in cases])
        axes.set(xscale="log", xlabel=_TIME)
        axes.set_ylim(len(cases) - 0.5, -0.5)
        ax.time_ticks(axes.xaxis, most=7)
        style.legend_below(figure)
    return figure
