"""The section on where time and memory go."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes

from v2vmatch.bench.analysis.records.timings import Study, Timing
from v2vmatch.formulations.support.wording import duration
from v2vmatch.reports import style
from v2vmatch.reports.document import Block, Cell, Heading, Picture, SolverName, Table
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells

_MIB = 2**20
_STAGES = (
    ("build", "#39465a", "white"),
    ("solve", "#b4bfce", style.INK),
    ("recover", "#e4e8ee", style.INK),
)


def section(study: Study) -> Iterator[Block]:
    timings = [t for t in study.timings if t.case == study.showcase]
    timings.sort(key=lambda t: (t.seconds is None, t.seconds or 0))
    if not (staged := [timing for timing in timings if timing.seconds and timing.stages]):
        return
    yield Heading("Time and memory")
    yield _stages(staged)
    yield _table(timings)
    yield from _memory(study)


def _stages(timings: Sequence[Timing]) -> Picture:
    size = (style.PAGE, 1.3 + 0.27 * len(timings))
    with style.canvas(1, 2, size, sharey=True) as (figure, (total, split)):
        for row, timing in enumerate(timings):
            seconds = timing.seconds or 0.0
            total.plot(seconds, row, **ax.look(timing.solver, ms=6, label=None))
            total.annotate(
                duration(seconds),
                (seconds, row),
                (7, 0),
                textcoords="offset points",
                va="center",
                size=8,
            )
            _split(split, row, timing.stages or ())
        total.set_yticks(range(len(timings)), [ax.short(t.solver) for t in timings])
        total.set(xscale="log", title="Total time", ylim=(len(timings) - 0.4, -0.6))
        low, high = total.get_xlim()
        total.set_xlim(low / 1.3, high * 1.5 * (high / low) ** 0.17)
        ax.time_ticks(total.xaxis, most=4)
        split.set(title="Share of each stage", xlim=(0, 1))
        split.grid(visible=False)
        style.label_ticks(split.xaxis, "{:.0%}".format)
        style.legend_below(figure)
    caption = (
        f"Build against solve time on {cells.case_name(timings[0].case)}. To build is to write "
        "the model or, for the reduced form, to take each subframe's best subchannel."
    )
    return Picture("stages", caption, figure)


def _split(axes: Axes, row: int, stages: Sequence[float]) -> None:
    left = 0.0
    for seconds, (name, fill, ink) in zip(stages, _STAGES, strict=True):
        part = seconds / sum(stages)
        axes.barh(row, part, 0.72, left, color=fill, label=name)
        if part > 0.08:
            axes.text(
                left + part / 2,
                row,
                f"{part:.0%}",
                color=ink,
                ha="center",
                va="center_baseline",
                size=7.5,
            )
        left += part


def _table(timings: Sequence[Timing]) -> Table:
    rows: list[list[Cell]] = []
    for timing in timings:
        total = cells.time_or_failure(timing)
        rows.append(
            [
                SolverName(timing.solver),
                timing.runs,
                *cells.stage_times(timing),
                total,
                cells.memory(timing.memory),
            ]
        )
    caption = (
        f"Medians on {cells.case_name(timings[0].case)}. Stages need not add up exactly, and a "
        "third party's are its own word."
    )
    columns = ["Solver", "Instances", "Build", "Solve", "Recover", "Total", "Peak memory"]
    return Table("stages", caption, columns, rows)


def _memory(study: Study) -> Iterator[Picture]:
    lines = {}
    for curve in study.curves:
        measured = [(t.case.size, t.memory) for t in curve.timings if t.memory]
        points = [
            (size, memory / _MIB) for size, memory in measured if memory >= cells.LEAST_MEMORY
        ]
        if points and curve.family == study.showcase.family:
            lines[curve.solver] = points
    if not any(len(points) > 1 for points in lines.values()):
        return
    with style.canvas(size=(style.PAGE, 3.7)) as (figure, (axes,)):
        for place, solver in enumerate(style.in_order(lines)):
            # Solvers that share their code use equal memory, so later marks are smaller.
            look = ax.look(solver, ms=max(8 - 2.2 * place, 4))
            axes.plot(*zip(*lines[solver], strict=True), **look)
        axes.set(xscale="log", yscale="log", xlabel=ax.VEHICLES, ylabel="Peak memory, MiB")
        ax.log_ticks(axes.xaxis)
        ax.log_ticks(axes.yaxis, most=7)
        figure.legend(loc="outside right upper", fontsize=8)
    caption = (
        f"The most resident memory that one run adds to a process that already holds the "
        f"instance, on {study.showcase.family}. Under 64 KiB is too little to measure, and is "
        "not drawn."
    )
    yield Picture("memory", caption, figure)
