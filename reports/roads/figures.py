"""The figures of a road's report."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2vmatch.bench.roads.records import BIN_WIDTH, PERIOD, Histogram, ReceptionCounts, Simulation
from v2vmatch.formulations.support.wording import duration
from v2vmatch.reports import style

CAUSES = {"half_duplex": style.INDIGO, "interference": style.VERMILION, "range": "#b8c0cc"}


def cause_name(cause: str) -> str:
    return cause.replace("_", "-")


def _filled(bins: Sequence[ReceptionCounts]) -> tuple[list[float], list[ReceptionCounts]]:
    """The middle of each bin that holds a pair, and its counts."""
    used = [index for index, counts in enumerate(bins) if counts.pairs]
    return [(index + 0.5) * BIN_WIDTH for index in used], [bins[index] for index in used]


def in_percent(axes: Axes) -> None:
    style.label_ticks(axes.yaxis, lambda share: f"{100 * share:g}%")


def reception(simulation: Simulation) -> Figure:
    """Reception ratio by distance: all of it, and the part within reach close up."""
    reach = simulation.settings.reach
    with style.canvas(1, 2, (9.0, 3.8)) as (figure, (whole, near)):
        for outcome in simulation.outcomes:
            metres, bins = _filled(outcome.by_distance)
            ratios, look = [f.received / f.pairs for f in bins], style.line(outcome.scheduler)
            whole.plot(metres, ratios, markevery=max(1, len(metres) // 12), **look)
            close = sum(middle - BIN_WIDTH / 2 < reach for middle in metres)
            near.plot(metres[:close], ratios[:close], **look)
        whole.set(title="At all distances", ylabel="Packet reception ratio", ylim=(-0.02, 1.02))
        near.set(title=f"Within the reach of {reach:g} m")
        low, high = near.get_ylim()
        near.set_ylim(max(min(low, 0.99), -0.02), min(high, 1 + (1 - min(low, 0.99)) / 20))
        for axes in (whole, near):
            axes.set_xlabel("Distance from the sender (m)")
            axes.set_xlim(left=0)
            in_percent(axes)
        style.legend_below(figure)
    return figure


def losses(simulation: Simulation) -> Figure:
    """The share of messages lost to each cause, by distance, in a panel for each scheduler."""
    outcomes = simulation.outcomes
    rows = math.ceil(len(outcomes) / 5)
    columns = math.ceil(len(outcomes) / rows)
    with style.canvas(rows, columns, (9.0, 0.8 + 2.2 * rows), sharey=True) as (figure, panels):
        for axes in panels[len(outcomes) :]:
            axes.set_visible(False)
        for axes, outcome in zip(panels, outcomes, strict=False):
            used = max(i for i, counts in enumerate(outcome.by_distance) if counts.pairs) + 1
            bins, below = outcome.by_distance[:used], np.zeros(used)
            for cause, colour in CAUSES.items():
                top = below + [getattr(counts, cause) / (counts.pairs or 1) for counts in bins]
                edges, label = np.arange(used + 1) * BIN_WIDTH, cause_name(cause)
                axes.stairs(top, edges, baseline=below, fill=True, color=colour, label=label)
                below = top
            axes.set(title=style.literal(outcome.scheduler), xlabel="Distance (m)")
            axes.set_xlim(0, used * BIN_WIDTH)
        for axes in panels[::columns]:
            axes.set_ylabel("Messages lost")
        panels[0].set_ylim(0, min(1.0, max(0.001, panels[0].get_ylim()[1])))
        in_percent(panels[0])
        style.legend_below(figure)
    return figure


def blind_spots(simulation: Simulation) -> Figure:
    """The share of pairs with no reception for at least a given time."""
    with style.canvas(size=(9.0, 3.4)) as (figure, (axes,)):
        for outcome in simulation.outcomes:
            shares = [share for share in outcome.blind_spots or () if share]
            seconds = PERIOD * np.arange(1, len(shares) + 1)
            axes.plot(
                seconds, shares, markevery=1 + len(shares) // 20, **style.line(outcome.scheduler)
            )
        axes.set(yscale="log", xlabel="Time without a reception (s)", ylabel="Pairs")
        low, high = axes.get_ylim()
        axes.set_ylim(
            10 ** math.floor(math.log10(low)), min(1.2, 10 ** math.ceil(math.log10(high)))
        )
        axes.set_xlim(left=0)
        style.label_ticks(
            axes.yaxis, lambda share: f"{100 * share:.9f}".rstrip("0").rstrip(".") + "%"
        )
        style.legend_below(figure)
    return figure


def _cumulative(axes: Axes, sample: Histogram, scheduler: str, unit: float) -> None:
    shares = np.cumsum([0, *sample.counts]) / sum(sample.counts)
    values = np.array([sample.values[0], *sample.values]) / unit
    every = max(1, len(values) // 10)
    axes.plot(values, shares, drawstyle="steps-post", markevery=every, **style.line(scheduler))
    in_percent(axes)


def rates(simulation: Simulation) -> Figure:
    """The distribution of the vehicles' rates, as planned and as achieved."""
    with style.canvas(1, 2, (9.0, 3.6), sharex=True, sharey=True) as (figure, panels):
        planned, achieved = panels
        for outcome in simulation.outcomes:
            _cumulative(planned, outcome.planned_rate, outcome.scheduler, 1e6)
            _cumulative(achieved, outcome.achieved_rate, outcome.scheduler, 1e6)
        planned.set(title="Planned, under the sensed interference", xlabel="Rate (Mbit/s)")
        achieved.set(title="Achieved, under the actual interference", xlabel="Rate (Mbit/s)")
        planned.set_ylabel("Messages at this rate or less")
        style.legend_below(figure)
    return figure


def times(simulation: Simulation) -> Figure:
    """The distribution of the time to allocate, against the period."""
    with style.canvas(size=(9.0, 3.0)) as (figure, (axes,)):
        for outcome in simulation.outcomes:
            _cumulative(axes, outcome.seconds, outcome.scheduler, 1.0)
        axes.axvline(PERIOD, color=style.VERMILION, linewidth=1)
        axes.text(0.95 * PERIOD, 0.5, "the period", color=style.VERMILION, ha="right")
        axes.set(xscale="log", xlabel="Time to allocate one period", ylabel="Periods done")
        style.label_ticks(axes.xaxis, lambda seconds: duration(seconds, None))
        style.legend_below(figure)
    return figure
