"""An allocation on its grid of subframes and subchannels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.check.checker import violation
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.formulations.labels import Axis
from v2vmatch.formulations.verdict import show
from v2vmatch.reports import style
from v2vmatch.reports.text import shortened

_MOST_PANELS = 8
_MOST_NAMED = 128  # subframes; beyond them a cell is too narrow for a name
_SHADES = LinearSegmentedColormap.from_list("weight", ["#bfe0f5", style.SKY, style.BLUE, "#003a5c"])
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def draw(
    instance: Instance, allocation: Allocation, status: str | None = None, solver: str | None = None
) -> Figure:
    """A panel a cluster. A taken cell has its vehicle's name, and the shade of its weight."""
    _check(instance, allocation)
    title = _title(instance, allocation, status, solver)
    shared = [len(clusters) > 1 for clusters in memberships(instance)]
    shown = min(len(instance.clusters), _MOST_PANELS)
    if shown < len(instance.clusters):
        title += f" (the first {shown} of {len(instance.clusters)} clusters)"
    served, weights = allocation.subframe != UNALLOCATED, np.zeros(instance.vehicles)
    weights[served], unit = _in_units(allocation.pick(instance.weights))
    shades = ScalarMappable(Normalize(weights[served].min(), weights[served].max()), _SHADES)
    width = min(max(6.5, 2 + 0.75 * instance.subframes), 16)
    height = 0.9 + min(max(1.2, 0.48 * instance.subchannels), 5 if shown == 1 else 3.4)
    with style.canvas(shown, 1, (width, 0.4 + shown * height)) as (figure, panels):
        figure.suptitle(style.literal(title), x=0.01, ha="left", fontweight="bold")
        name = "weight" if instance.sense == "max" else "cost"
        bar = figure.colorbar(shades, ax=panels, label=name + unit, pad=0.015, fraction=0.2 / width)
        bar.ax.grid(visible=False)
        cell_width = (width - 2) / instance.subframes
        for g, axes in enumerate(panels):
            _frame(axes, instance, cell_width)
            vehicles = [i for i in instance.clusters[g] if served[i]]
            _cells(axes, allocation, vehicles, shades.to_rgba(weights[vehicles]))
            _mark_shared(axes, allocation, [i for i in vehicles if shared[i]], cell_width)
            if vehicles and instance.subframes <= _MOST_NAMED and instance.subchannels <= 25:
                darkness = np.asarray(shades.norm(weights))
                _names(axes, instance, allocation, vehicles, darkness, cell_width)
            conflicts = _mark_conflicts(axes, allocation.subframe[vehicles].tolist())
            heading = [f"cluster {instance.labels.of('cluster', g)}"] * (len(instance.clusters) > 1)
            heading += [f"conflicts in {conflicts} subframe(s), framed in red"] * (conflicts > 0)
            axes.set_title(style.literal(": ".join(heading)[:100]))
        if any(shared):
            mark = Patch(fill=False, edgecolor=style.ORANGE, lw=2, label="in several clusters")
            figure.legend(handles=[mark], loc="outside lower right", handlelength=1.4)
    return figure


def _check(instance: Instance, allocation: Allocation) -> None:
    """Conflicts are drawn. What is not on the grid cannot be."""
    each, labels = [[i] for i in range(instance.vehicles)], replace(instance.labels, cluster=None)
    alone = Instance(instance.weights, instance.sense, each, labels)
    if fault := violation(alone, allocation, True):
        raise InputError(f"allocation: {fault}")
    if len(allocation.unserved) == instance.vehicles:
        raise InputError("allocation: no vehicle has a resource, so there is nothing to draw.")


def _title(
    instance: Instance, allocation: Allocation, status: str | None, solver: str | None
) -> str:
    total = show(exact_sum(allocation.pick(instance.weights)))
    total = f"{float(total):.10g}" if "." in total and "e" not in total else total
    if status is None:
        return f"Objective {total}"
    lead = "Only a bound" if status == "bound" else status.capitalize()
    return f"{lead}: objective {total}, by {solver}"


def _in_units(weights: Floats) -> tuple[Floats, str]:
    """Matplotlib's own scaling fails near the ends of float64."""
    largest = float(np.abs(weights).max())
    if not largest or 1e-2 <= largest < 1e4:
        return weights, ""
    power = max(3 * int(np.log10(largest) // 3), -300)
    return weights / 10.0**power, f" (× 1e{power})"


def _frame(axes: Axes, instance: Instance, cell_width: float) -> None:
    axes.set(xlabel="subframe", ylabel="subchannel")
    axes.set(xlim=(-0.5, instance.subframes - 0.5), ylim=(-0.5, instance.subchannels - 0.5))
    axes.grid(visible=False)
    axes.set_facecolor("#f3f5f8")
    longest = min(len(str(instance.labels.of("subframe", instance.subframes - 1))), 14)
    axes.set_xticks(
        *_ticks(instance, "subframe", instance.subframes, (0.2 + 0.07 * longest) / cell_width)
    )
    axes.set_yticks(
        *_ticks(instance, "subchannel", instance.subchannels, instance.subchannels / 20)
    )
    if instance.subframes <= 2 * _MOST_NAMED:
        axes.vlines(
            np.arange(instance.subframes) - 0.5, -0.5, instance.subchannels, "white", lw=0.8
        )
    if instance.subchannels <= 50:
        axes.hlines(
            np.arange(instance.subchannels) - 0.5, -0.5, instance.subframes, "white", lw=0.8
        )


def _ticks(instance: Instance, axis: Axis, size: int, least: float) -> tuple[range, list[str]]:
    steps = (step * 10**power for power in range(10) for step in (1, 2, 5))
    places = range(0, size, next(step for step in steps if step >= least))
    return places, [style.literal(shortened(instance.labels.of(axis, i), 14)) for i in places]


def _cells(axes: Axes, allocation: Allocation, vehicles: list[int], colours: Floats) -> None:
    centres = np.column_stack([allocation.subframe[vehicles], allocation.subchannel[vehicles]])
    squares = list(centres[:, None, :] + _SQUARE)
    axes.add_collection(PolyCollection(squares, facecolors=colours, linewidths=0))


def _mark_shared(
    axes: Axes, allocation: Allocation, vehicles: list[int], cell_width: float
) -> None:
    centres = np.column_stack([allocation.subframe[vehicles], allocation.subchannel[vehicles]])
    frames = PolyCollection(list(centres[:, None, :] + _SQUARE), zorder=2.5, clip_on=False)
    frames.set(facecolor="none", edgecolor=style.ORANGE, linewidth=min(2.5, 12 * cell_width))
    axes.add_collection(frames)


def _names(
    axes: Axes,
    instance: Instance,
    allocation: Allocation,
    vehicles: list[int],
    darkness: Floats,
    cell_width: float,
) -> None:
    longest = max(len(str(instance.labels.of("vehicle", i))) for i in vehicles)
    size = 8 if cell_width > 0.2 else 6
    across = int(cell_width * 72 / (0.62 * size))
    upright = across >= min(longest, 7)
    for i in vehicles:
        axes.text(
            allocation.subframe[i],
            allocation.subchannel[i],
            style.literal(
                shortened(instance.labels.of("vehicle", i), across if upright else 56 // size)
            ),
            ha="center",
            va="center",
            size=size,
            rotation=0 if upright else 90,
            color="white" if darkness[i] > 0.5 else style.INK,
            in_layout=False,
        )


def _mark_conflicts(axes: Axes, subframes: Sequence[int]) -> int:
    shared = [a for a, count in Counter(subframes).items() if count > 1]
    for a in shared:
        axes.axvspan(
            a - 0.5, a + 0.5, edgecolor=style.VERMILION, fill=False, lw=2, zorder=3, clip_on=False
        )
    return len(shared)
