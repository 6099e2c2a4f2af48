"""A campaign as a document."""

import math
from dataclasses import replace

from v2vmatch.bench.campaign.records import Campaign, Mean, mean_of
from v2vmatch.bench.roads.records import BIN_WIDTH
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import (
    Answer,
    Answers,
    Block,
    Cell,
    Document,
    Heading,
    Link,
    Number,
    Paragraph,
    Picture,
    SolverName,
    Table,
)
from v2vmatch.reports.roads.campaign_figures import by_density, by_distance, distance_curve
from v2vmatch.reports.roads.findings import ratio_text
from v2vmatch.reports.roads.model import model_blocks
from v2vmatch.reports.roads.schedulers import knowledge
from v2vmatch.reports.text import listed

_METRICS = {
    "range_90": ("Range at 90% (m)", 1.0),
    "inter_reception_time": ("Inter-reception time (ms)", 1e3),
    "data_age": ("Data age (ms)", 1e3),
    "busy_ratio": ("Channel busy (%)", 100.0),
    "achieved_rate": ("Achieved rate (Mbit/s)", 1e-6),
}


def campaign_report(campaign: Campaign) -> Document:
    blocks: list[Block] = [
        Answers(answers(campaign)),
        Heading("Reception against density"),
        Picture(
            "reception-by-density",
            "Means over the seeds, with 95% intervals. Density is the mean number of vehicles "
            "within reach of a sender, over twice the reach.",
            by_density(campaign),
        ),
        _reception(campaign),
        Paragraph(
            [
                "The intervals are Student's, over the seeds. On the freeway a seed draws the "
                "traffic and the channel. On a trace it draws only the channel, so the interval "
                "holds for that traffic alone. ",
                Link("campaign.csv", "campaign.csv"),
                " has a row for each road, seed and scheduler.",
            ]
        ),
        Heading("Reception against distance"),
        Picture(
            "reception-by-distance",
            f"Means over the seeds in bins of {BIN_WIDTH} m, with 95% intervals as bands.",
            by_distance(campaign),
        ),
        _by_distance(campaign),
        Heading("Other metrics"),
        _metrics(campaign),
        Heading("Schedulers"),
        knowledge(campaign.first),
        *model_blocks(replace(campaign.first, notes=notes(campaign)), campaign.seeds),
    ]
    return Document("A campaign on roads", summary(campaign), blocks)


def summary(campaign: Campaign) -> str:
    sizes = (campaign.runs, "road"), (campaign.seeds, "seed"), (campaign.schedulers, "scheduler")
    return ", ".join(counted(len(items), noun) for items, noun in sizes) + "."


def notes(campaign: Campaign) -> tuple[str, ...]:
    return tuple(
        f"{road}: {note}" for road, runs in campaign.runs.items() for note in runs[0].notes
    )


def answers(campaign: Campaign) -> list[Answer]:
    """For each road, who delivers most, and whether the seeds bear that out."""
    return [_answer(campaign, road) for road in sorted(campaign.runs, key=campaign.density)]


def _answer(campaign: Campaign, road: str) -> Answer:
    question = f"Who delivers most on {road} ({campaign.density(road):.0f} vehicles/km)?"
    failed = listed(s for s in campaign.schedulers if _failures(campaign, road, s))
    unranked = f" Not ranked, for failed periods: {failed}." if failed else ""
    if not (ranked := campaign.ranked(road)):
        detail = unranked.strip() or "No two vehicles came within reach."
        return Answer(question, "Nothing to tell", detail, "bad" if failed else "plain")
    best, *others = ranked
    detail = f"{best} delivers {ratio_text(ranked[best].value)} of messages within reach"
    if not others:
        return Answer(question, f"Only {best} is ranked", f"{detail}.{unranked}")
    leads = {other: campaign.lead(road, best, other) or Mean(0, None) for other in others}
    close = [s for s, lead in leads.items() if lead.margin is None or lead.value <= lead.margin]
    nearest = leads[rival := (close or others)[0]]
    margin = f"{_number(nearest, 100).text} points more than" if nearest.value else "as many as"
    detail += f", {margin} {rival}.{unranked}"
    if len(campaign.seeds) == 1 and not nearest.value:
        return Answer(question, "It is a tie", detail)
    if len(campaign.seeds) == 1:
        return Answer(question, f"{best}, on this one seed", detail)
    if close:
        return Answer(question, f"The seeds do not tell {best} from {listed(close)}", detail)
    return Answer(question, best, detail, "good")


def _failures(campaign: Campaign, road: str, scheduler: str) -> int:
    return sum(totals.failed for totals in campaign.totals(road, scheduler))


def _number(mean: Mean, unit: float) -> Number:
    """To the second digit of its margin, or else the third of its own."""
    value, margin = unit * mean.value, unit * (mean.margin or 0)
    size = 10 * margin or abs(value) or 100
    places = min(4, max(0, 2 - math.floor(math.log10(size))))
    interval = "" if mean.margin is None else f" ± {margin:,.{places}f}"
    return Number(f"{value:,.{places}f}{interval}", value)


def _reception(campaign: Campaign) -> Table:
    rows: list[list[Cell]] = []
    for road in sorted(campaign.runs, key=campaign.density):
        ranked, density = campaign.ranked(road), campaign.density(road)
        start: list[Cell] = [road, Number(f"{density:.0f}", density)]
        for scheduler, mean in ranked.items():
            best = next(iter(ranked))
            lead = None if scheduler == best else campaign.lead(road, best, scheduler)
            received = Number(ratio_text(mean.value), mean.value, mean == ranked[best])
            behind = _points(lead.value, lead.margin) if lead else [None, None]
            rows.append([*start, SolverName(scheduler), received, *_points(mean.margin), *behind])
        for scheduler in campaign.schedulers:
            if failed := _failures(campaign, road, scheduler):
                mark = f"failed in {counted(failed, 'period')}"
                rows.append([*start, SolverName(scheduler), mark, None, None, None])
    return Table(
        "reception-by-density",
        f"Messages received within {campaign.first.settings.reach:g} m. Each ± is half a 95% "
        "interval, in percentage points. The distance behind the best is paired by seed.",
        ["Road", "Vehicles/km", "Scheduler", "Received", "±", "Points behind", "± behind"],
        rows,
    )


def _points(*shares: float | None) -> list[Cell]:
    return [
        None if share is None else Number(f"{100 * share:.3f}", 100 * share) for share in shares
    ]


def _by_distance(campaign: Campaign) -> Table:
    return Table(
        "reception-by-distance",
        f"Reception in each bin of {BIN_WIDTH} m",
        ["Road", "Scheduler", "From (m)", "Received", "± (points)"],
        [
            [road, scheduler, start, Number(ratio_text(value), value), *_points(margin)]
            for road in campaign.runs
            for scheduler in campaign.ranked(road)
            for start, (value, margin) in distance_curve(campaign, road, scheduler).items()
        ],
        folded=True,
    )


def _metrics(campaign: Campaign) -> Table:
    rows: list[list[Cell]] = []
    for road in sorted(campaign.runs, key=campaign.density):
        for scheduler in campaign.ranked(road):
            seeds = [totals.metrics() for totals in campaign.totals(road, scheduler)]
            means = {name: mean_of(seed[name] for seed in seeds) for name in _METRICS}
            cells = [mean and _number(mean, _METRICS[name][1]) for name, mean in means.items()]
            rows.append([road, SolverName(scheduler), *cells])
    return Table(
        "metrics",
        "Means over the seeds that have a value, with half their 95% intervals.",
        ["Road", "Scheduler", *(heading for heading, _ in _METRICS.values())],
        rows,
    )
