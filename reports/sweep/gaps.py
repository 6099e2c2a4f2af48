"""The section on how far each solver had come when time ran out."""

from collections.abc import Iterator, Sequence
from statistics import mean

from v2vmatch.bench.analysis.records.timings import Approach
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports import style
from v2vmatch.reports.document import Block, Cell, Heading, Paragraph, Picture, SolverName, Table
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells

_FLOOR = 1e-5  # a smaller gap is drawn here, as a logarithmic axis has no 0


def section(approaches: Sequence[Approach]) -> Iterator[Block]:
    if not approaches:
        return
    yield Heading("At the time limit")
    yield Paragraph(
        "These are the instances on which a solver timed out. A gap is the distance to the bound "
        "that the certificate proves. The own gap is to the solver's own bound, which nothing "
        "proves. The primal integral adds up, over the time limit, the distance to the best "
        "objective found by any solver, counted as 100% before a first allocation: less is "
        "better. Where a solver does not tell its progress, its answer counts from when it returns."
    )
    yield from _picture(approaches)
    rows: list[list[Cell]] = [
        [
            *(cells.instance_name(a.record), SolverName(a.record.solver)),
            cells.ENDINGS.get(a.record.ending, a.record.ending),
            cells.share(a.gaps[-1][1]) if a.gaps else "no allocation",
            *(cells.share(a.own_gap), cells.time(a.gaps[0][0]) if a.gaps else None),
            cells.time(a.primal_integral),
        ]
        for a in approaches
    ]
    columns = ["Instance", "Solver", "Ending", "Final gap", "Own gap", "First allocation"]
    caption = "Each solver's final gap and primal integral. Times here are on the wall clock."
    yield Table("gaps", caption, [*columns, "Primal integral"], rows, folded=len(rows) > 30)


def _picture(approaches: Sequence[Approach]) -> Iterator[Picture]:
    """On the instances with one line-up of solvers: that in which the most solvers timed out."""
    instances = grouped(approaches, lambda a: cells.instance_name(a.record)).values()
    line_ups = grouped(instances, lambda own: frozenset(a.record.solver for a in own)).values()
    shown = max(line_ups, key=lambda own: (_late(own), len(own)))
    by_solver = grouped((a for own in shown for a in own), lambda a: a.record.solver)
    limit = approaches[0].record.time_limit
    first = max(limit / 1e4, min(at for own in shown for a in own for at, _ in a.gaps) / 2)
    first = min(first, limit / 10)
    with style.canvas(size=(style.PAGE, 3.3)) as (figure, (axes,)):
        for solver in style.in_order(by_solver):
            own = by_solver[solver]
            moments = {at for a in own for at, _ in a.gaps if first < at < limit}
            times = sorted({first, limit} | moments)
            heights = [max(mean(_gap(a, at, limit) for a in own), _FLOOR) for at in times]
            axes.step(times, heights, where="post", **ax.look(solver, markevery=[-1]))
        axes.set(xscale="log", yscale="log", xlabel="Time", ylabel="Gap to the proven bound")
        ax.time_ticks(axes.xaxis)
        ax.log_ticks(axes.yaxis, lambda share: f"{100 * share:g}%", most=7)
        style.legend_below(figure)
    caption = (
        f"The mean gap over {counted(len(shown), 'instance')}, up to the limit of "
        f"{duration(limit, None)}. No allocation counts as 100%, and no gap as {_FLOOR:.3%}."
    )
    yield Picture("gaps", caption, figure)


def _late(instances: Sequence[Sequence[Approach]]) -> int:
    return len({a.record.solver for own in instances for a in own if a.record.ending == "timeout"})


def _gap(approach: Approach, moment: float, limit: float) -> float:
    """An answer that comes back just after the limit was found before it."""
    return min((gap for at, gap in approach.gaps if min(at, limit) <= moment), default=1.0)
