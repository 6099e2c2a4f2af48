"""Logarithmic axes that read well over a factor of two and over ten decades."""

import math
from collections.abc import Callable
from typing import Any

from matplotlib.axis import Axis

from v2vmatch.formulations.support.wording import duration
from v2vmatch.reports import style
from v2vmatch.reports.text import shortened

VEHICLES, SUBCHANNELS = "Vehicles in a cluster, N", "Subchannels, K"


def log_ticks(axis: Axis, write: Callable[[float], str] = "{:,.10g}".format, most: int = 9) -> None:
    """Tick a log axis at round numbers. Call it once all is drawn."""
    axis.axes.autoscale_view()
    low, high = sorted(axis.get_view_interval())
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ladders = [[m * 10.0**d for d in decades for m in steps] for steps in ((1, 2, 5), (1, 3), (1,))]
    ladders += [[10.0**d for d in decades if d % stride == 0] for stride in (2, 3, 10, 100)]
    inside = ([tick for tick in ladder if low <= tick <= high] for ladder in ladders)
    ticks = next(ticks for ticks in inside if len(ticks) <= most)
    if len(ticks) < 2:
        ticks = [float(f"{low * (high / low) ** at:.2g}") for at in (0.2, 0.5, 0.8)]
    axis.set_ticks(ticks)
    style.label_ticks(axis, write)


def time_ticks(axis: Axis, most: int = 9) -> None:
    log_ticks(axis, lambda seconds: duration(seconds, None), most)


def look(solver: str, **changes: Any) -> dict[str, Any]:
    """Keywords that plot a solver in its own colour, marker and line."""
    return style.line(solver) | {"label": short(solver)} | changes


def short(name: str, most: int = 34) -> str:
    """A name for a figure. A longer one would squeeze the panels; the tables keep it whole."""
    return style.literal(shortened(name, most))
