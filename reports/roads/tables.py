"""The tables of a road's report."""

from v2vmatch.bench.roads.records import (
    BIN_WIDTH,
    PERIOD,
    Histogram,
    ReceptionCounts,
    SchedulerTotals,
    Simulation,
)
from v2vmatch.formulations.support.wording import counted, duration, significant
from v2vmatch.reports.document import Cell, Number, SolverName, Table
from v2vmatch.reports.roads.figures import CAUSES, cause_name
from v2vmatch.reports.roads.findings import ratio_text
from v2vmatch.reports.text import percent


def _ratio(counts: ReceptionCounts, strong: bool = False) -> Cell:
    return None if counts.ratio is None else Number(ratio_text(counts.ratio), counts.ratio, strong)


def _share(share: float) -> Number:
    return Number(percent(share), share)


def _losses(counts: ReceptionCounts) -> list[Cell]:
    return [_share(getattr(counts, c) / counts.pairs) if counts.pairs else None for c in CAUSES]


def _megabits(rate: float, digits: int = 2) -> Number:
    return Number(f"{rate / 1e6:.{digits}f}", rate / 1e6)


def reception(simulation: Simulation) -> Table:
    best = max(simulation.outcomes, key=lambda o: (not o.failed, o.within_reach.received))
    losses = (f"Lost: {cause_name(cause)}" for cause in CAUSES)
    return Table(
        "reception",
        f"What became of messages within {simulation.settings.reach:g} m. Each of the "
        f"{best.within_reach.pairs:,} pairs of a sender and a receiver in a period counts once. "
        "Avoidable losses are those to half-duplex and interference. One seed gives no interval: "
        "v2vmatch campaign does, from several.",
        ["Scheduler", "Received", *losses, "Avoidable losses", "Points behind the best"],
        [
            [
                SolverName(o.scheduler),
                _ratio(
                    o.within_reach,
                    not o.failed and o.within_reach.received == best.within_reach.received,
                ),
                *_losses(o.within_reach),
                o.within_reach.avoidable if o.answered else None,
                _behind(o, best),
            ]
            for o in simulation.outcomes
        ],
    )


def _behind(outcome: SchedulerTotals, best: SchedulerTotals) -> Cell:
    if outcome.failed:
        return f"not ranked: failed in {counted(outcome.failed, 'period')}"
    if outcome is best or outcome.reception_ratio is None or best.reception_ratio is None:
        return None
    points = 100 * (best.reception_ratio - outcome.reception_ratio)
    return Number(significant(points, 2), points)


def _figure(value: float | None, pattern: str, unit: float = 1) -> Cell:
    return None if value is None else Number(format(value / unit, pattern), value / unit)


def _milliseconds(sample: Histogram | None) -> list[Cell]:
    values = (sample.mean, sample.quantile(0.999)) if sample else (None, None)
    return [_figure(value, ",.0f", 1e-3) for value in values]


def freshness(simulation: Simulation) -> Table:
    times = ["Inter-reception, mean", "Inter-reception, 99.9%", "Age, mean"]
    return Table(
        "freshness",
        f"Times in ms, for pairs within {simulation.settings.awareness_range:g} m. A blind spot "
        "is a pair with no reception for at least that long.",
        ["Scheduler", *times, "Age, 99.9%", "Blind for 0.3\u00a0s", "Blind for 1\u00a0s"],
        [
            [
                SolverName(o.scheduler),
                *_milliseconds(o.inter_reception_time),
                *_milliseconds(o.data_age),
                *(_share(o.blind_spots[i]) if o.blind_spots else None for i in (2, 9)),
            ]
            for o in simulation.outcomes
        ],
    )


def channel_use(simulation: Simulation) -> Table:
    pairs, bound = simulation.outcomes[0].within_reach.pairs, simulation.reception_bound or 0
    columns = ["Range at 90% (m)", "Channel busy ratio", "Mean power (dBm)"]
    return Table(
        "channel-use",
        "The distance at which reception falls through 90%, if it does; the share of resources on "
        "which a vehicle senses more than −94 dBm; and the expected receptions within reach, as a "
        "share of all messages, below those without any interference.",
        ["Scheduler", *columns, "Below the bound"],
        [
            [
                SolverName(o.scheduler),
                _figure(o.range_90, ".0f"),
                _share(o.busy_ratio.mean) if o.busy_ratio else None,
                _figure(o.mean_power_dbm, ".1f"),
                _share(max(0, bound - (o.expected_receptions or 0)) / pairs) if pairs else None,
            ]
            for o in simulation.outcomes
        ],
    )


def by_distance(simulation: Simulation) -> Table:
    columns = ["Scheduler", "From (m)", "To (m)", "Pairs", "Received"]
    return Table(
        "reception-by-distance",
        f"Reception and losses in each bin of {BIN_WIDTH} m",
        [*columns, *(f"Lost: {cause_name(cause)}" for cause in CAUSES)],
        [
            [o.scheduler, i * BIN_WIDTH, (i + 1) * BIN_WIDTH, f.pairs, _ratio(f), *_losses(f)]
            for o in simulation.outcomes
            for i, f in enumerate(o.by_distance)
            if f.pairs
        ],
        folded=True,
    )


def rates(simulation: Simulation) -> Table:
    columns = ["Scheduler", "Planned, mean", "Achieved, mean", "Achieved, 5th percentile"]
    return Table(
        "rates",
        "A vehicle's rate in Mbit/s, and the gap from each period's sum of weights to the bound "
        "that a certificate proves for that scheduler's own weights. Only the solver, greedy and "
        "in-turns aim at that sum.",
        [*columns, "Mean gap", "Worst gap", "Periods proven optimal", "Conflicts"],
        [
            [
                SolverName(outcome.scheduler),
                _megabits(outcome.planned_rate.mean),
                _megabits(outcome.achieved_rate.mean),
                _megabits(outcome.achieved_rate.quantile(0.05), 1),
                _share(outcome.mean_gap),
                _share(outcome.worst_gap),
                outcome.proven,
                outcome.conflicts,
            ]
            for outcome in simulation.outcomes
        ],
    )


def times(simulation: Simulation) -> Table:
    rows: list[list[Cell]] = []
    for outcome in simulation.outcomes:
        sample = outcome.seconds
        seconds = (sample.quantile(0.5), sample.quantile(0.95), sample.maximum)
        cells = [Number(duration(value, 2), value) for value in seconds]
        share = _share(sample.maximum / PERIOD)
        rows.append([SolverName(outcome.scheduler), *cells, share, outcome.late])
    return Table(
        "allocation-time",
        "Wall-clock time to allocate one period, on one thread.",
        ["Scheduler", "Median", "95th percentile", "Longest", "Longest ÷ period", "Late periods"],
        rows,
    )
