"""The section that sets two sources side by side."""

from collections.abc import Iterator, Sequence

from v2vmatch.bench.analysis.records.changes import (
    LONE_MARGIN,
    MARGIN,
    WORST_MARGIN,
    Change,
    SweepChange,
)
from v2vmatch.bench.sweep.records import Record
from v2vmatch.reports import style
from v2vmatch.reports.document import (
    Badge,
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Picture,
    SolverName,
    Table,
    Tone,
)
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells

_TONES: dict[str, Tone] = {"slower": "bad", "faster": "good", "not comparable": "warn"}


def section(comparisons: Sequence[SweepChange]) -> Iterator[Block]:
    if not comparisons:
        return
    yield Heading("Changes")
    yield Paragraph(
        "Runs of the same solver on the same instance are paired. A solver is slower or faster if "
        f"the whole 95% interval of its ratio is beyond a factor of {MARGIN}, or the ratio itself "
        f"is beyond {LONE_MARGIN:g}. It is also slower if any one instance takes over "
        f"{WORST_MARGIN:g} times as long. Times from different "
        "machines, threads or jobs get no verdict. Where a solver was timed again, the other "
        "sections show only its later runs."
    )
    for number, comparison in enumerate(comparisons, 1):
        yield Heading(f"From {comparison.before} to {comparison.after}", 3)
        yield from _comparison(comparison, "" if number == 1 else f"-{number}")


def _comparison(comparison: SweepChange, suffix: str) -> Iterator[Block]:
    overall = [change for change in comparison.changes if change.family is None]
    if comparable := [change for change in overall if change.verdict != "not comparable"]:
        yield _picture(comparable, f"changes{suffix}")
    if overall:
        caption = "Geometric mean times, on the instances that a solver finished in both."
        yield _table(overall, f"changes{suffix}", caption, folded=False)
    if by_family := [change for change in comparison.changes if change.family is not None]:
        yield _table(by_family, f"changes-by-family{suffix}", "The same by family.", folded=True)
    if pairs := [*comparison.lost, *comparison.gained]:
        rows: list[list[Cell]] = [
            [SolverName(new.solver), cells.instance_name(new), _ending(old), _ending(new)]
            for old, new in pairs
        ]
        caption = "Runs that lost an answer, then runs that gained one."
        columns = ["Solver", "Instance", "Before", "After"]
        yield Table(f"changed-answers{suffix}", caption, columns, rows, folded=len(rows) > 20)
    elif not overall:
        yield Paragraph("None of the runs in common finished in both sources.")


def _ending(record: Record) -> str:
    return cells.ENDINGS.get(record.ending, record.ending)


def _table(changes: Sequence[Change], name: str, caption: str, folded: bool) -> Table:
    rows: list[list[Cell]] = [
        [
            SolverName(change.solver),
            change.family or "all",
            change.instances,
            cells.time(change.before),
            cells.time(change.after),
            cells.times(change.ratio),
            cells.ratio_interval(change.ratio),
            Number(cells.factor(change.worst), change.worst),
            Badge(change.verdict, _TONES.get(change.verdict, "plain")),
        ]
        for change in changes
    ]
    columns = ["Solver", "Family", "Instances", "Before", "After", "Ratio", "95% interval"]
    return Table(name, caption, [*columns, "Worst instance", "Verdict"], rows, folded)


def _picture(changes: Sequence[Change], name: str) -> Picture:
    with style.canvas(size=(style.PAGE, 0.9 + 0.28 * len(changes))) as (figure, (axes,)):
        axes.axvspan(1 / MARGIN, MARGIN, color=style.GRID, linewidth=0)
        axes.axvline(1, color=style.MUTED, linewidth=0.7)
        for row, change in enumerate(changes):
            if change.ratio.interval:
                axes.plot(change.ratio.interval, (row, row), color=style.colour(change.solver))
            axes.plot(change.ratio.value, row, **style.line(change.solver), ms=6)
        axes.set_yticks(range(len(changes)), [ax.short(change.solver) for change in changes])
        reach = 2 * max(max(c.ratio.value, 1 / c.ratio.value) for c in changes)
        axes.set(xscale="log", xlim=(1 / reach, reach), ylim=(len(changes) - 0.4, -0.6))
        axes.set_xlabel("Time after over time before (right is slower)")
        ax.log_ticks(axes.xaxis, "{:,.10g}×".format)
    caption = "Ratios with their 95% intervals. A change inside the shaded band is not flagged."
    return Picture(name, caption, figure)
