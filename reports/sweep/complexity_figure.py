"""Figures of the Hungarian method's two stages."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes

from v2vmatch.bench.analysis.records.claims import Evidence, GrowthClaim
from v2vmatch.bench.analysis.records.timings import Timing
from v2vmatch.reports import style
from v2vmatch.reports.document import Picture
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep.cells import extremes

# Hues name solvers, so families take shades of hungarian's blue, and differ in marker and line.
_FAMILIES = {
    "machol-wien": ("#00263d", "s", "-"),
    "independent": (style.BLUE, "o", "-"),
    "effects": ("#004c78", "^", "--"),
    "ties": ("#3d9bd1", "D", "-."),
    "sparse": ("#6f8ea3", "v", ":"),
    "under-loaded": ("#7fb6d6", "P", "--"),
    "uniform": ("#45606f", "X", "-."),
}
_PANELS = (
    ("Assignment by N", ("cubic", "typical")),
    ("Assignment by K", ("flat",)),
    ("Reduction by N", ("reduction-n",)),
    ("Reduction by K", ("reduction-k",)),
)


def _look(family: str) -> dict[str, Any]:
    hue, marker, dashes = _FAMILIES.get(family, (style.MUTED, "x", ":"))
    return {"color": hue, "marker": marker, "linestyle": dashes, "label": ax.short(family)}


def growth_picture(claims: Sequence[GrowthClaim]) -> Iterator[Picture]:
    """Counts above, times below."""
    panels = {
        title: found
        for title, names in _PANELS
        if (found := [e for c in claims if c.name in names for e in c.evidence if e.points])
    }
    if not panels:
        return
    size = (style.COLUMN if len(panels) == 1 else style.PAGE, 4.4)
    with style.canvas(2, len(panels), size, sharex="col") as (figure, grid):
        for column, (title, evidence) in enumerate(panels.items()):
            counts, times = grid[column :: len(panels)]
            _growth(counts, [e for e in evidence if e.basis == "counts"])
            _growth(times, [e for e in evidence if e.basis == "time"])
            counts.set_title(title)
            ax.log_ticks(counts.yaxis, _count, most=7)
            ax.time_ticks(times.yaxis, most=7)
            _sizes(times, evidence[0].variable)
        grid[0].set_ylabel("Operations")
        grid[len(panels)].set_ylabel("Time")
        style.legend_below(figure, 7)
    held = sorted({e.held for evidence in panels.values() for e in evidence})
    caption = (
        "The two stages of hungarian, in operations and in time, on logarithmic axes "
        f"(held fixed: {'; '.join(held)}). The reduction's count holds by construction."
    )
    yield Picture("complexity", caption, figure)


def _growth(axes: Axes, evidence: Sequence[Evidence]) -> None:
    axes.set(xscale="log", yscale="log")
    for item in evidence:
        axes.plot(*zip(*item.points, strict=True), **_look(item.family))
    if exponents := [item.fit.exponent for item in evidence if item.fit]:
        slopes = extremes(exponents, "z.2f")
        axes.text(0.03, 0.97, f"slope {slopes}", transform=axes.transAxes, va="top")
    # At least a factor of ten, or noise would look like growth.
    low, high = axes.get_ylim()
    pad = max(1.0, 10 * low / high) ** 0.5
    axes.set_ylim(low / pad, high * pad * (high / low) ** 0.1)


def _count(value: float) -> str:
    size, unit = next(
        (p for p in ((1e9, " G"), (1e6, " M"), (1e3, " k")) if value >= p[0]), (1, "")
    )
    return f"{value / size:g}{unit}"


def _sizes(axes: Axes, variable: str) -> None:
    axes.set_xlabel("Vehicles, N" if variable == "N" else ax.SUBCHANNELS)
    ax.log_ticks(axes.xaxis, most=4)


def reduction_share(timing: Timing) -> float:
    """The reduction's part of the time of reduction and assignment."""
    reduction, assignment, _ = timing.stages or (0.0, 1.0, 0.0)
    return reduction / (reduction + assignment)


def share_picture(by_size: Sequence[Sequence[Timing]], by_k: Sequence[Sequence[Timing]]) -> Picture:
    """The reduction's share of the time, along N and along K."""
    panels = {variable: lines for variable, lines in (("N", by_size), ("K", by_k)) if lines}
    size = (style.COLUMN if len(panels) == 1 else style.PAGE, 3.2)
    with style.canvas(1, len(panels), size, sharey=True) as (figure, grid):
        for axes, (variable, lines) in zip(grid, panels.items(), strict=True):
            held = set()
            for line in lines:
                case = line[0].case
                along = [t.case.size if variable == "N" else t.case.subchannels for t in line]
                axes.plot(along, [reduction_share(t) for t in line], **_look(case.family))
                held.add(f"K = {case.subchannels}" if variable == "N" else f"N = {case.size}")
            axes.axhspan(0.5, 1, color=style.GRID, alpha=0.5, linewidth=0, zorder=0)
            axes.set(xscale="log", ylim=(0, 1), title=", ".join(sorted(held)))
            _sizes(axes, variable)
        grid[0].set_yticks([0, 0.25, 0.5, 0.75, 1])
        style.label_ticks(grid[0].yaxis, "{:.0%}".format)
        grid[0].set_ylabel("The reduction's share of the time")
        style.legend_below(figure, 7)
    caption = "In the shaded half, hungarian spends more on the reduction than on the assignment."
    return Picture("reduction", caption, figure)
