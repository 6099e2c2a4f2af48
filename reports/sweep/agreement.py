"""The section on who answered what, and what is proven."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import mean

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.answers import Assurance, Settled
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Block, Cell, Heading, Paragraph, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.sweep.cells import ENDINGS, instance_name, shape, share, solver_grid

_MOST_WRONG = 50


def section(analysis: Analysis) -> Iterator[Block]:
    yield Heading("Agreement")
    yield Paragraph(
        "No solver judges itself. Each allocation is checked for conflicts, its objective is "
        "recomputed from the original weights, and prices that bound the optimum by weak duality "
        "are checked in exact arithmetic. An allocation that reaches the bound is proven by "
        "certificate."
    )
    if wrong := [record for record in analysis.records if record.wrong]:
        yield _wrong(wrong)
    yield _tally(analysis)
    if any(record.outcome is Outcome.SKIPPED for record in analysis.records):
        yield Paragraph(
            "A solver that ran out of time or memory was not tried on larger sizes of that "
            "family. Such runs count as unsolved, and never as timings."
        )
    if alone := sum(instance.compared < 2 for instance in analysis.instances):
        yield Paragraph(
            f"On {counted(alone, 'instance')}, fewer than two exact back ends answered."
        )
    yield _assurance(analysis.instances)
    if analysis.goal == "partial":
        yield from _served(analysis.instances)
    yield from _heuristics([i for i in analysis.instances if not i.case.overlap])
    if unfinished := [r for r in analysis.records if r.outcome is not Outcome.FINISHED]:
        yield _unfinished(unfinished)


def _wrong(records: Sequence[Record]) -> Table:
    rows = [[SolverName(r.solver), instance_name(r), r.reason, r.saved] for r in records]
    caption = "Wrong answers. Saved instances are in the results folder."
    if len(rows) > _MOST_WRONG:
        caption += f" These are the first {_MOST_WRONG} of {len(rows):,}."
    columns = ["Solver", "Instance", "Why", "Saved as"]
    return Table("disagreements", caption, columns, rows[:_MOST_WRONG])


def _tally(analysis: Analysis) -> Table:
    seen = {ending for counts in analysis.tally.values() for ending in counts} | {"wrong"}
    endings = [ending for ending in ENDINGS if ending in seen] + sorted(seen - ENDINGS.keys())
    rows: list[list[Cell]] = []
    for solver in in_order(analysis.tally):
        counts = analysis.tally[solver]
        cells = [counts.get(ending, 0) for ending in endings]
        rows.append([SolverName(solver), sum(counts.values()), *cells])
    columns = ["Solver", "Runs", *(ENDINGS.get(end, end).capitalize() for end in endings)]
    return Table("agreement", "How each solver's runs ended.", columns, rows)


def assurance_levels(instances: Sequence[Settled]) -> list[Assurance]:
    """Certificate, agreement and bound always have a column, and the others where they occur."""
    shown = {Assurance.CERTIFICATE, Assurance.AGREEMENT, Assurance.BOUND}
    shown |= {instance.assurance for instance in instances}
    return [level for level in Assurance if level in shown]


def assurance_cells(instances: Sequence[Settled], levels: Sequence[Assurance]) -> list[Cell]:
    """How many instances stand at each level, then the widest gap of those with only a bound."""
    counts = Counter(instance.assurance for instance in instances)
    gaps = [i.gap for i in instances if i.assurance is Assurance.BOUND and i.gap is not None]
    return [*(counts[level] for level in levels), share(max(gaps, default=None))]


def _assurance(instances: Sequence[Settled]) -> Table:
    levels = assurance_levels(instances)
    rows: list[list[Cell]] = [
        [family, len(members), *assurance_cells(members, levels)]
        for family, members in grouped(instances, lambda i: i.case.family).items()
    ]
    columns = [
        "Family or file",
        "Instances",
        *(level.capitalize() for level in levels),
        "Largest x",
    ]
    caption = "What is known of each instance's best answer. It counts once, at its strongest."
    return Table("proofs", caption, columns, rows)


def _served(instances: Sequence[Settled]) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for case, members in sorted(grouped(instances, lambda i: i.case).items()):
        if counts := [member.served for member in members if member.served]:
            served, vehicles = zip(*counts, strict=True)
            figures = max(vehicles), min(served), max(served), share(sum(served) / sum(vehicles))
            rows.append([*shape(case), *figures])
    if rows:
        columns = ["Family or file", "N", "K", "Overlap", "Vehicles", "Fewest served"]
        columns += ["Most served", "Share served"]
        yield Table("served", "How many vehicles the best answer serves.", columns, rows)


def _heuristics(instances: Sequence[Settled]) -> Iterator[Table]:
    gaps = defaultdict(list)
    for instance in instances:
        for name, shortfall in instance.shortfalls.items():
            gaps[name, instance.case.family].append(shortfall.proven)
    if gaps:
        cells = {key: share(mean(found)) for key, found in gaps.items()}
        caption = "The heuristics' mean distance from the optimum, where they found an allocation."
        yield Table("heuristics", caption, *solver_grid(cells))


def _unfinished(records: Sequence[Record]) -> Table:
    rows: list[list[Cell]] = []
    tried = [record for record in records if record.outcome is not Outcome.SKIPPED]
    for (solver, family), runs in grouped(records, lambda r: (r.solver, r.family)).items():
        own = [run for run in runs if run.outcome is not Outcome.SKIPPED]
        skipped = len(runs) - len(own)
        for outcome, same in grouped(own or runs, lambda r: r.outcome).items():
            first = min(same, key=lambda run: run.size)
            facts: list[Cell] = [
                ENDINGS[outcome],
                first.size,
                len(same),
                skipped,
                first.message or None,
            ]
            rows.append([SolverName(solver), family, *facts])
    caption = f"Where solvers gave out: {counted(len(tried), 'run')} did not finish."
    columns = ["Solver", "Family or file", "Ending", "From N", "Runs", "Then not tried", "Message"]
    return Table("unfinished", caption, columns, rows, folded=True)
