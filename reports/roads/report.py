"""A simulation as a document."""

from dataclasses import replace

from v2vmatch.bench.roads.records import BIN_WIDTH, BINS, Simulation
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Answers, Block, Document, Heading, Paragraph, Picture
from v2vmatch.reports.roads import figures, tables
from v2vmatch.reports.roads.findings import answers
from v2vmatch.reports.roads.model import model_blocks
from v2vmatch.reports.roads.road_map import road_map, shared_vehicles, to_scale
from v2vmatch.reports.roads.schedulers import knowledge


def road_report(simulation: Simulation) -> Document:
    answered = replace(simulation, outcomes=tuple(o for o in simulation.outcomes if o.answered))
    on_air = []
    if answered.outcomes:
        on_air = [*_reception(answered, simulation), *_metrics(answered), *_rates(answered)]
    blocks = [
        Answers(answers(simulation)),
        Heading("Schedulers"),
        knowledge(simulation),
        *on_air,
        Heading("Allocation time"),
        Picture(
            "allocation-time",
            "The share of periods allocated within a given time. The times of in-turns and "
            "reception include their weights, and the others' do not. Loading code and checking "
            "the answer are not counted. The baselines are plain Python loops.",
            figures.times(simulation),
        ),
        tables.times(simulation),
        *_map(simulation),
        *model_blocks(simulation),
    ]
    return Document("Allocation on a road", summary(simulation), blocks)


def summary(simulation: Simulation) -> str:
    """What was simulated, in one line."""
    settings = simulation.settings
    road = settings.trace or f"The 3GPP freeway at {settings.speed:g} km/h"
    return (
        f"{road}: {counted(simulation.vehicles, 'vehicle')}, "
        f"{counted(simulation.periods, 'period')}, "
        f"{'overlapping' if shared_vehicles(simulation.map) else 'disjoint'} clusters of up to "
        f"{simulation.largest_cluster:,}."
    )


def _reception(simulation: Simulation, with_failed: Simulation) -> list[Block]:
    if not any(counts.pairs for counts in simulation.outcomes[0].by_distance):
        nobody = f"No two vehicles came within {BINS * BIN_WIDTH:,} m of each other."
        return [Heading("Reception"), Paragraph(nobody)]
    return [
        Heading("Reception"),
        Picture(
            "reception",
            f"Receivers that decode a message, as a share of the vehicles in each {BIN_WIDTH} m of "
            "distance, under the interference that the allocation really causes.",
            figures.reception(simulation),
        ),
        tables.reception(with_failed),
        Heading("Losses"),
        Paragraph(
            "A lost message goes to the first cause that is enough alone. Half-duplex: the "
            "receiver was sending in that subframe. Range: the signal was "
            "too weak even without interference. Interference: all the rest."
        ),
        Picture("losses", "The share of messages lost to each cause.", figures.losses(simulation)),
        tables.by_distance(simulation),
    ]


def _metrics(simulation: Simulation) -> list[Block]:
    if simulation.reception_bound is None:  # a record of format 1
        return []
    blocks: list[Block] = [Heading("Range and channel use"), tables.channel_use(simulation)]
    blocks += [
        Heading("Freshness"),
        Paragraph(
            "The inter-reception time runs from one message of a sender that a vehicle decodes to "
            "the next. The data age runs from the birth of the first to the reception of the next."
        ),
        tables.freshness(simulation),
    ]
    if any(any(outcome.blind_spots or ()) for outcome in simulation.outcomes):
        caption = "The share of pairs that have had no reception for at least a given time."
        blocks.append(Picture("blind-spots", caption, figures.blind_spots(simulation)))
    return blocks


def _rates(simulation: Simulation) -> list[Block]:
    return [
        Heading("Rates"),
        Paragraph(
            "A weight is the rate on one link, under last period's interference. Reception counts "
            "every link, under this period's, and gains nothing from a rate above the threshold. "
            "So the two can rank schedulers differently."
        ),
        Picture(
            "rates",
            "Each vehicle's rate to its listener in each period. It is 0 if the listener is "
            "sending too.",
            figures.rates(simulation),
        ),
        tables.rates(simulation),
    ]


def _map(simulation: Simulation) -> list[Block]:
    road = simulation.map
    caption = (
        f"Period {road.period:,}, the busiest: {counted(len(road.x), 'vehicle')} in "
        f"{counted(len(road.clusters), 'cluster')}."
    )
    if shared := shared_vehicles(road):
        caption += f" Rings mark the {len(shared):,} that are shared."
    if simulation.settings.trace is None:
        caption += " The two ends of the freeway are joined."
    if not to_scale(road):
        caption += " The road is drawn wider than it is."
    return [Heading("Map"), Picture("map", caption, road_map(road))]
