"""The figures of a campaign: means over the seeds, with their 95% intervals."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from v2vmatch.bench.campaign.records import Campaign, Mean, mean_of
from v2vmatch.bench.roads.records import BIN_WIDTH
from v2vmatch.formulations.arrays import Floats
from v2vmatch.reports import style
from v2vmatch.reports.roads.figures import in_percent
from v2vmatch.reports.text import shortened


def by_density(campaign: Campaign) -> Figure:
    """Reception against density, and the same as losses on a log scale, where the best differ."""
    roads = sorted(campaign.runs, key=campaign.density)
    ranked = {road: campaign.ranked(road) for road in roads}
    # A line through freeways and a town would suggest a trend that is not one.
    joined = [road for road in roads if campaign.runs[road][0].settings.trace is None] or roads
    groups = [joined, *([road] for road in roads if road not in joined)]
    with style.canvas(1, 2, (9.0, 4.0)) as (figure, (received, lost)):
        least = 1.0
        for scheduler in campaign.schedulers:
            for group in groups:
                if not (shown := [road for road in group if scheduler in ranked[road]]):
                    continue
                x = [campaign.density(road) for road in shown]
                ratio, low, high = _band([ranked[road][scheduler] for road in shown])
                look = style.line(scheduler)
                received.plot(x, ratio, **look)
                received.vlines(x, low, high, look["color"], lw=1)
                some = ratio < 1
                lost.plot(np.compress(some, x), 1 - ratio[some], **look)
                lost.vlines(
                    np.compress(some, x), 1 - high[some], 1 - low[some], look["color"], lw=1
                )
                least = min(least, (1 - ratio[some]).min(initial=1))
        for road in (road for group in groups[1:] for road in group):
            name, place = style.literal(shortened(road, 24)), received.get_xaxis_transform()
            for axes in (received, lost):
                axes.axvline(campaign.density(road), color=style.MUTED, lw=0.5, ls=":", zorder=1)
            label = received.text(campaign.density(road), 0.02, name, transform=place)
            label.set(rotation=90, size=7, color=style.MUTED, ha="right")
        reach = campaign.first.settings.reach
        received.set(title=f"Received within {reach:g} m", ylabel="Packet reception ratio")
        top = lost.get_ylim()[1] if least < 1 else 1.0
        lost.set_ylim(_decade(min(least, 0.1)), min(1.0, max(1.5 * top, 10 * _decade(least))))
        lost.set(title="Lost, on a log scale", ylabel="Messages lost", yscale="log")
        if lost.get_ylim()[1] < 100 * lost.get_ylim()[0]:
            lost.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        for axes in (received, lost):
            axes.set_xlabel("Density (vehicles/km)")
            axes.set_xlim(0, 1.06 * max(1, campaign.density(roads[-1])))
            in_percent(axes)
        style.legend_below(figure)
    return figure


def by_distance(campaign: Campaign) -> Figure:
    """Reception against distance, in a panel for each road."""
    roads = sorted(campaign.runs, key=campaign.density)
    rows = math.ceil(len(roads) / 3)
    columns = math.ceil(len(roads) / rows)
    size = 9.0, 0.9 + 2.7 * rows
    with style.canvas(rows, columns, size, sharex=True, sharey=True) as (figure, panels):
        for axes in panels[len(roads) :]:
            axes.set_visible(False)
        for axes, road in zip(panels, roads, strict=False):
            for scheduler in campaign.ranked(road):
                curve, look = distance_curve(campaign, road, scheduler), style.line(scheduler)
                metres = [start + BIN_WIDTH / 2 for start in curve]
                ratio, low, high = _band(list(curve.values()))
                axes.plot(metres, ratio, markevery=max(1, len(metres) // 8), **look)
                axes.fill_between(metres, low, high, color=look["color"], alpha=0.15, lw=0)
            axes.set(title=style.literal(shortened(road, 32)), xlabel="Distance (m)")
            axes.tick_params(labelbottom=True)
        for axes in panels[::columns]:
            axes.set_ylabel("Packet reception ratio")
        panels[0].set_xlim(left=0)
        panels[0].set_ylim(-0.02, 1.02)
        in_percent(panels[0])
        style.legend_below(figure)
    return figure


def distance_curve(campaign: Campaign, road: str, scheduler: str) -> dict[int, Mean]:
    """The reception ratio by the first metre of each bin that holds a pair."""
    bins = zip(*(totals.by_distance for totals in campaign.totals(road, scheduler)), strict=True)
    means = (mean_of(counts.ratio for counts in seeds) for seeds in bins)
    return {index * BIN_WIDTH: mean for index, mean in enumerate(means) if mean}


def _band(means: list[Mean]) -> Floats:
    """The values, and the lower and upper ends of their intervals within 0 to 1."""
    value, margin = np.array([(mean.value, mean.margin or 0) for mean in means]).T
    return np.clip([value, value - margin, value + margin], 0, 1)


def _decade(share: float) -> float:
    return float(10.0 ** math.floor(math.log10(share)))
