"""The LP gap, the heuristic's gap and the times as overlap grows."""

import math
from collections.abc import Iterator, Sequence
from statistics import mean

from matplotlib.axes import Axes

from v2vmatch.bench.analysis.records.answers import Settled
from v2vmatch.bench.analysis.records.timings import Case, Timing
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.reports import style
from v2vmatch.reports.document import Picture
from v2vmatch.reports.sweep import axes as ax

_MOST_FAMILIES = 4


def lp_gaps(instances: Sequence[Settled]) -> list[float]:
    """The distance from optimum to the LP relaxation's bound, where both are known."""
    return [i.lp_gap for i in instances if i.lp_gap is not None]


def overlap_picture(
    instances: Sequence[Settled], timings: Sequence[Timing], limit: float
) -> Iterator[Picture]:
    """A column for each family that was run at several overlaps: gaps above, times below."""
    series = _series(timings)[:_MOST_FAMILIES]
    if not series:
        return
    rows = 2 if lp_gaps(instances) or any(i.shortfalls for i in instances) else 1
    size = (style.PAGE, 1 + 2.0 * rows)
    with style.canvas(rows, len(series), size, sharex="col", sharey="row") as (figure, grid):
        below = grid[-len(series) :]
        for above, times, cases in zip(grid, below, series, strict=False):
            if rows == 2:
                _gaps(above, [instance for instance in instances if instance.case in cases])
            _times(times, [timing for timing in timings if timing.case in cases], limit)
            family, size_n, subchannels, _ = cases[0]
            above.set_title(f"{ax.short(family)}, N = {size_n}, K = {subchannels}")
            times.set_xlabel("Overlap")
            times.locator_params(axis="x", nbins=5)
            style.label_ticks(times.xaxis, lambda share: f"{100 * share:.3g}%")
        if rows == 2:
            top = grid[0].get_ylim()[1]
            grid[0].set(ylabel="Mean gap", ylim=(-0.03 * top, top))
            style.label_ticks(grid[0].yaxis, lambda share: f"{100 * share:.3g}%")
        below[0].set_ylabel("Median time")
        ax.time_ticks(below[0].yaxis, most=7)
        style.legend_below(figure, 7)
    caption = "Median time as overlap grows."
    if rows == 2:
        caption = (
            "Above, the gap between the optimum and the LP relaxation (the LP gap), and the best "
            "heuristic's gap to the proven bound. Below, times with and without the reduction."
        )
    if any(timing.failure == "timeout" and not timing.seconds for timing in timings):
        caption += " A hollow triangle is a time-out."
    yield Picture("overlap", caption, figure)


def _series(timings: Sequence[Timing]) -> list[list[Case]]:
    """For each family, the N and K with the most overlaps; among equals, the largest."""
    shapes = grouped(sorted({timing.case for timing in timings}), lambda case: case[:3]).values()
    best = {cases[0].family: cases for cases in sorted(shapes, key=len) if len(cases) > 1}
    return [best[family] for family in sorted(best)]


def _gaps(axes: Axes, instances: Sequence[Settled]) -> None:
    groups = dict(sorted(grouped(instances, lambda i: i.case.overlap).items()))
    heights = [mean(lp_gaps(group) or [math.nan]) for group in groups.values()]
    axes.plot(list(groups), heights, "o--", label="LP gap", c=style.MUTED, mfc="white", zorder=3)
    if heuristics := dict.fromkeys(name for i in instances for name in i.shortfalls):
        # Greedy's gap is orders larger, and would press the others flat.
        best = min(heuristics, key=lambda name: _mean_gap(instances, name))
        heights = [_mean_gap(group, best) for group in groups.values()]
        axes.plot(list(groups), heights, **ax.look(best))


def _mean_gap(instances: Sequence[Settled], name: str) -> float:
    return mean(
        [i.shortfalls[name].proven for i in instances if name in i.shortfalls] or [math.nan]
    )


def _times(axes: Axes, timings: Sequence[Timing], limit: float) -> None:
    axes.set_yscale("log")
    for solver, own in grouped(sorted(timings, key=lambda t: t.case), lambda t: t.solver).items():
        late = [t.case.overlap for t in own if not t.seconds and t.failure == "timeout"]
        if late or any(timing.seconds for timing in own):
            look = ax.look(solver)
            axes.plot([t.case.overlap for t in own], [t.seconds or math.nan for t in own], **look)
            axes.plot(late, [limit] * len(late), "^", color=look["color"], mfc="white", ms=6)
