"""The tables of a road's report."""

from v2vmatch.bench.roads.records import BIN_WIDTH, PERIOD, ReceptionCounts, Simulation
from v2vmatch.formulations.support.wording import duration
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
    best = max(outcome.within_reach.received for outcome in simulation.outcomes)
    return Table(
        "reception",
        f"What became of messages within {simulation.settings.reach:g} m. Each of the "
        f"{simulation.outcomes[0].within_reach.pairs:,} pairs of a sender and a receiver in a "
        "period counts once.",
        ["Scheduler", "Received", *(f"Lost: {cause_name(cause)}" for cause in CAUSES)],
        [
            [SolverName(o.scheduler), _ratio(counts, counts.received == best), *_losses(counts)]
            for o in simulation.outcomes
            for counts in [o.within_reach]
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
        "that a certificate proves for that scheduler's own weights.",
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
        "Wall-clock time from a period's weights to its allocation, on one thread.",
        ["Scheduler", "Median", "95th percentile", "Longest", "Longest ÷ period", "Late periods"],
        rows,
    )
