"""The map of vehicles and clusters."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from v2vmatch.bench.roads.records import Map
from v2vmatch.reports import style

_HUES = (style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.SKY, style.VERMILION)
_COLOURS = (*_HUES, style.INDIGO, style.OLIVE, style.WINE)
_MARKERS = "os^D"  # with nine colours, 36 clusters before a look returns
_MARGIN = 10.0  # m, so that one vehicle has a map too
_THIN = 8  # a road this many times longer than wide is drawn wider than it is


def shared_vehicles(road: Map) -> list[int]:
    """The vehicles that belong to several clusters."""
    counts = Counter(vehicle for cluster in road.clusters for vehicle in cluster)
    return [vehicle for vehicle, count in counts.items() if count > 1]


def to_scale(road: Map) -> bool:
    """Whether both axes can have the same scale without the road becoming a line."""
    return 1 / _THIN < _proportion(road) < _THIN


def _proportion(road: Map) -> float:
    return float((np.ptp(road.y) + _MARGIN) / (np.ptp(road.x) + _MARGIN))


def road_map(road: Map) -> Figure:
    x, y = np.array(road.x), np.array(road.y)
    height = float(np.clip(8.2 * _proportion(road) + 0.7, 2.4, 6.5))
    with style.canvas(size=(9.0, height)) as (figure, (axes,)):
        for g, cluster in enumerate(road.clusters):
            own, colour = list(cluster), _COLOURS[g % len(_COLOURS)]
            marker = _MARKERS[g % len(_MARKERS)]
            axes.plot(x[own], y[own], marker, color=colour, markersize=3.5, markeredgewidth=0)
            badge = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour}
            middle = float(np.median(x[own])), float(y[own].mean())
            axes.text(*middle, str(g), ha="center", va="center", weight="bold", bbox=badge)
        if shared := shared_vehicles(road):
            (rings,) = axes.plot(x[shared], y[shared], "o", label="in several clusters")
            rings.set(color=style.INK, fillstyle="none", markeredgewidth=0.6, markersize=6.5)
            style.legend_below(figure)
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.ticklabel_format(style="plain", useOffset=False)
        if to_scale(road):
            axes.set_aspect("equal", adjustable="datalim")
    return figure
