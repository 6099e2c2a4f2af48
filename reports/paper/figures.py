"""The paper's Figures 5 to 8, and Figure 7 again under the other families."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2vmatch.bench.paper.records import (
    BASELINES,
    BOUND,
    MAX_MIN,
    OPTIMUM,
    Estimate,
    Findings,
    Shot,
)
from v2vmatch.reports import style

_LABELS = {
    OPTIMUM: "graph-based: the optimum, proven by certificate",
    MAX_MIN: "max-min optimum",
    "greedy": "greedy algorithm",
    "random": "random algorithm",
    BOUND: "unconstrained: a bound, with conflicts",
}
FEASIBLE = (OPTIMUM, MAX_MIN, *BASELINES)
_RATE, _WORST = "Rate (Mbit/s)", "Worst vehicle’s rate (Mbit/s)"
_TICKS = {"best": "best vehicle", "mean": "mean", "worst": "worst vehicle", "spread": "spread"}


def figure_5(shots: Sequence[Shot]) -> Figure:
    labels = {"exhaustive": "exhaustive search", OPTIMUM: "graph-based algorithm"}
    labels |= {name: _LABELS[name] for name in BASELINES}
    rates = {shot.solver: shot.rates for shot in shots}
    vehicles = np.arange(1, len(rates[OPTIMUM]) + 1)
    with style.canvas(size=(9.0, 3.4)) as (figure, (axes,)):
        for place, (name, label) in enumerate(labels.items()):
            at = vehicles + (place - 1.5) * 0.2
            axes.bar(at, rates[name], 0.18, color=style.colour(name), label=label)
        axes.set(xlabel="Vehicle, in the order that greedy serves them", ylabel=_RATE)
        axes.set(xticks=vehicles, xlim=(0.4, len(vehicles) + 0.6))
        axes.grid(False, axis="x")
        style.legend_below(figure)
    return figure


def figure_6(findings: Findings) -> Figure:
    with style.canvas(1, 2, (9.0, 3.8), width_ratios=(4, 1.25)) as (figure, (rates, fairness)):
        _bars(rates, findings, list(_TICKS), "{:.2f}")
        rates.set(ylabel=_RATE, xticks=range(len(_TICKS)), xticklabels=list(_TICKS.values()))
        _bars(fairness, findings, ["jain"], "{:.3f}")
        fairness.set(ylabel="Index (1 is equal rates)", xticks=[0], xticklabels=["Jain’s index"])
        style.legend_below(figure)
    return figure


def figure_7(findings: Findings) -> Figure:
    with style.canvas(size=(9.0, 3.8)) as (figure, (axes,)):
        _worst_by_density(axes, findings)
        axes.set(xlabel="Vehicles in the cluster", ylabel=_WORST, ylim=(0, None))
        axes.set_xticks(list(findings.worst_by_density[OPTIMUM]))
        style.legend_below(figure)
    return figure


def figure_8(findings: Findings) -> Figure:
    with style.canvas(1, 2, (9.0, 4.0), width_ratios=(3, 2)) as (figure, (whole, tail)):
        top = max(findings.distribution[OPTIMUM])
        _distribution(whole, findings, top, bands=False)
        _distribution(tail, findings, findings.measures[OPTIMUM]["mean"].mean, bands=True)
        whole.set(title="All vehicles", ylabel="Share of vehicles at or below the rate")
        tail.set(title="The lower tail, on a log scale", yscale="log", ylim=(1e-4, 1.2))
        style.label_ticks(tail.yaxis)
        style.legend_below(figure)
    return figure


def other_families(others: Sequence[Findings]) -> Figure:
    with style.canvas(1, len(others), (9.0, 3.2), sharey=True) as (figure, panels):
        for findings, axes in zip(others, panels, strict=True):
            _worst_by_density(axes, findings)
            axes.set(title=findings.family, xlabel="Vehicles", xticks=(10, 50, 100))
        panels[0].set(ylabel=_WORST, ylim=(0, None))
        style.legend_below(figure)
    return figure


def _bars(axes: Axes, findings: Findings, measures: Sequence[str], form: str) -> None:
    for place, name in enumerate(FEASIBLE):
        low, mean, high = _columns([findings.measures[name][measure] for measure in measures])
        at = np.arange(len(measures)) + (place - 1.5) * 0.22
        bars = axes.bar(at, mean, 0.2, color=style.colour(name), label=_LABELS[name])
        axes.errorbar(at, mean, (high - low) / 2, fmt="none", ecolor=style.INK, capsize=2, lw=0.8)
        axes.bar_label(bars, fmt=form, padding=3, fontsize=6.8)
    axes.grid(False, axis="x")
    axes.margins(x=0.02, y=0.08)


def _worst_by_density(axes: Axes, findings: Findings) -> None:
    for name in FEASIBLE:
        points = findings.worst_by_density[name]
        low, mean, high = _columns(list(points.values()))
        # The few clusters that a heuristic happens to complete are no fair sample.
        drawn = [findings.worst_by_density[OPTIMUM][n].samples for n in points]
        mean[[2 * e.samples < n for e, n in zip(points.values(), drawn, strict=True)]] = math.nan
        axes.plot(list(points), mean, **_look(name))
        axes.fill_between(list(points), low, high, np.isfinite(mean), **_band(name))


def _distribution(axes: Axes, findings: Findings, up_to: float, bands: bool) -> None:
    rates = [rate for rate in findings.distribution[OPTIMUM] if rate <= up_to]
    for name in reversed(_LABELS):
        low, mean, high = _columns([findings.distribution[name][rate] for rate in rates])
        axes.plot(rates, mean, **_look(name))[0].set_marker("")
        if bands:
            axes.fill_between(rates, low, high, high > 0, **_band(name))
    axes.set(xlabel=_RATE, xlim=(0, rates[-1]))


def _columns(estimates: Sequence[Estimate]) -> Any:
    """Lows, means and highs. NaN, which is not drawn, stands for an infinite interval."""
    rows = [(e.low, e.mean, e.high) for e in estimates]
    return np.array([[x if math.isfinite(x) else math.nan for x in row] for row in rows]).T


def _look(name: str) -> dict[str, Any]:
    return style.line(name) | {"label": _LABELS[name]}


def _band(name: str) -> dict[str, Any]:
    return {"color": style.colour(name), "alpha": 0.25, "linewidth": 0}
