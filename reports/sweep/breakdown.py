"""The section on where the speed-up comes from."""

from collections.abc import Iterator

from v2vmatch.bench.analysis.records.timings import Breakdown, Ratio
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports import style
from v2vmatch.reports.document import Block, Cell, Heading, Number, Paragraph, Picture, Table
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells
from v2vmatch.reports.text import listed


def section(found: Breakdown | None) -> Iterator[Block]:
    if found is None:
        return
    yield Heading("Where the speed-up comes from")
    yield Paragraph(
        "Each step changes one thing: the layer that builds the model, its form, whether the "
        "variables must be whole, and the algorithm. The factors multiply to "
        f"{cells.with_interval(found.overall, cells.factor)}. They depend on this order, and on "
        "the size."
    )
    rows = [
        [
            step.name,
            *_figures(step.time, duration),
            *_figures(step.factor, cells.factor),
            step.cause or None,
        ]
        for step in found.steps
    ]
    columns = ["Step", "Time", "Time from", "Time to", "Factor", "Factor from", "Factor to"]
    caption = (
        f"Geometric means with 95% intervals, over {counted(found.instances, 'instance')} of "
        f"{cells.case_name(found.case)}. The solvers are {listed(s.solver for s in found.steps)}."
    )
    yield Table("speedup", caption, [*columns, "Due to"], rows)
    yield _picture(found)


def sentence(found: Breakdown) -> str:
    """For the opening card. It takes several instances."""
    parts = (
        f"{step.cause} gives {cells.with_interval(step.factor, cells.factor)}"
        for step in found.steps
        if step.factor
    )
    return f"From PuLP to Hungarian, {listed(parts)}."


def _figures(ratio: Ratio | None, write: cells.Write) -> list[Cell]:
    if ratio is None:
        return [None] * 3
    if ratio.interval is None:
        return [Number(write(ratio.value, 2), ratio.value), None, None]
    return list(map(Number, cells.estimate(ratio, write), (ratio.value, *ratio.interval)))


def _picture(found: Breakdown) -> Picture:
    with style.canvas(size=(style.PAGE, 2.5)) as (figure, (axes,)):
        least = found.steps[-1].time.value / 4
        for row, step in enumerate(found.steps):
            time = step.time.value
            low, high = step.time.interval or (time, time)
            axes.barh(row, time - least, 0.62, least, color=style.colour(step.solver))
            axes.plot((low, high), (row, row), color=style.INK, linewidth=1)
            label = str(getattr(_figures(step.time, duration)[0], "text", ""))
            if step.factor:
                factor = getattr(_figures(step.factor, cells.factor)[0], "text", "")
                label += f": {factor} from {step.cause}"
            axes.annotate(
                label, (high, row), (5, 0), textcoords="offset points", va="center", size=8
            )
        axes.set_yticks(range(len(found.steps)), [step.name for step in found.steps])
        most = max(step.time.value for step in found.steps)
        axes.set(xscale="log", xlim=(least, most * (most / least) ** 0.75), xlabel="Time")
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        ax.time_ticks(axes.xaxis, most=8)
    return Picture("speedup", "The same steps on a logarithmic axis, with 95% intervals.", figure)
