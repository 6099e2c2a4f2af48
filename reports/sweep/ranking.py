"""The section that sets the exact solvers against each other."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes

from v2vmatch.bench.analysis.records.timings import SHIFT, Duel, Profile, Rank, Study
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports import style
from v2vmatch.reports.document import Block, Cell, Heading, Paragraph, Picture, SolverName, Table
from v2vmatch.reports.sweep import axes as ax
from v2vmatch.reports.sweep import cells
from v2vmatch.reports.text import listed

_MOST_STEPS = 60


def section(study: Study) -> Iterator[Block]:
    if len(study.ranking) < 2:
        return
    yield Heading("Ranking")
    yield Paragraph(
        f"Geometric means are shifted by {duration(SHIFT, None)}, since the customary 10 s would "
        "hide every difference between the fast solvers. Each is compared with the first on the "
        "instances that both were given, so compare ratios and not means between rows. An "
        "unsolved run is charged the time limit, which makes a figure marked ≥ a lower bound."
    )
    yield means_table(study.ranking, "means")
    if study.profiles:
        yield _profiles(study.profiles)
    if study.tuning:
        yield Heading("CP-SAT, tuned against default", 3)
        yield Paragraph(duel_summary(study.tuning))
        yield _duel(study.tuning, study.conditions.time_limit)


def means_table(ranking: Sequence[Rank], name: str) -> Table:
    rows: list[list[Cell]] = []
    for rank in ranking:
        least, leads = "≥ " * rank.censored, rank is ranking[0]
        means = [cells.time(rank.mean, least), cells.time(rank.leader_mean)]
        ratio = [
            cells.times(rank.ratio, least),
            None if leads or least else cells.ratio_interval(rank.ratio),
        ]
        rows.append([SolverName(rank.solver), rank.instances, rank.solved, *means, *ratio])
    columns = ["Solver", "Instances", "Solved", "Mean", "Leader's mean", "Ratio", "95% interval"]
    return Table(name, "Shifted geometric means of the exact solvers' times.", columns, rows)


def _profiles(profiles: Sequence[Profile]) -> Picture:
    size = (style.PAGE, 3.8)
    with style.canvas(1, len(profiles), size, sharey=True) as (figure, panels):
        titles = ("Exact solvers", "Reduced form")
        for axes, profile, title in zip(panels, profiles, titles, strict=False):
            _profile(axes, profile)
            axes.set_title(f"{title}, {counted(profile.instances, 'instance')}")
        panels[0].set(ylabel="Instances solved", ylim=(-0.02, 1.03))
        style.label_ticks(panels[0].yaxis, "{:.0%}".format)
        style.legend_below(figure, 7)
    caption = (
        "Dolan-Moré profiles, on the instances that all solvers of a panel were given. Higher and "
        "further left is better. A line that ends below 100% left instances unsolved."
    )
    if left_out := profiles[0].left_out:
        caption += f" Too few of those instances were given to {listed(left_out)}."
    return Picture("profiles", caption, figure)


def _profile(axes: Axes, profile: Profile) -> None:
    end = 1.6 * max(ratio for ratios in profile.ratios.values() for ratio in ratios)
    for solver in style.in_order(profile.ratios):
        x, y = staircase(profile.ratios[solver], profile.instances, end)
        look = ax.look(solver, markevery=slice(0, -1, 1 + len(x) // 4))
        axes.step(x, y, where="post", **look)
    axes.set(xscale="log", xlim=(1 / end**0.02, end), xlabel="Time over the best time")
    ax.log_ticks(axes.xaxis, "{:,.10g}×".format, most=5)


def staircase(
    ratios: Sequence[float], instances: int, end: float
) -> tuple[list[float], list[float]]:
    """The corners of a profile. A long one keeps every few, which is enough for the eye."""
    corners = list({1.0: 0, **{ratio: count for count, ratio in enumerate(ratios, 1)}}.items())
    stride = 1 + len(corners) // _MOST_STEPS
    kept = [*corners[:-1:stride], corners[-1], (end, len(ratios))]
    return [ratio for ratio, _ in kept], [count / instances for _, count in kept]


def duel_summary(duel: Duel) -> str:
    """Who timed out how often, and the ratio where neither did."""
    first, second = (sum(pair[side] is None for pair in duel.times) for side in (0, 1))
    tried = counted(len(duel.times), "instance")
    opening = f"Over {tried}, "
    if first or second:
        opening = f"Of {tried}, {duel.first} timed out on {first} and {duel.second} on {second}."
        if duel.speedup:
            opening += " Where both finished, "
    if duel.speedup is None:
        return opening
    interval = cells.ratio_interval(duel.speedup)
    return (
        f"{opening}{duel.first} took {cells.factor(duel.speedup.value)} the time of {duel.second}"
        + (f" (95% interval {interval})." if interval else ".")
    )


def _duel(duel: Duel, limit: float) -> Picture:
    points = [
        (second or limit, first or limit, not (first and second)) for first, second in duel.times
    ]
    times = [time for point in points for time in point[:2]]
    ends = (min(times) / 1.6, max(times) * 1.6)
    with style.canvas(size=(style.COLUMN, 3.2)) as (figure, (axes,)):
        axes.plot(ends, ends, color=style.MUTED, linewidth=0.7, label="equal time")
        for late, marker, label in ((False, "o", "both finished"), (True, "^", "a time-out")):
            if own := [point[:2] for point in points if point[2] is late]:
                hue = style.colour(duel.second)
                fill = "white" if late else hue
                axes.plot(*zip(*own, strict=True), marker, label=label, color=hue, mfc=fill)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
        axes.set(xlabel=f"{duel.second} (tuned)", ylabel=duel.first)
        ax.time_ticks(axes.xaxis, most=6)
        ax.time_ticks(axes.yaxis, most=6)
        axes.legend(loc="lower right")
    caption = (
        "A mark for each instance. Above the line, tuning wins. A time-out is drawn at the limit, "
        "and its true time is longer."
    )
    return Picture("tuning", caption, figure)
