"""The section on overlapping clusters, where the reduction stops being enough."""

from collections.abc import Iterator, Sequence
from statistics import mean

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.answers import Settled
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Block, Bullets, Cell, Heading, Paragraph, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.sweep import cells, proof_costs
from v2vmatch.reports.sweep.agreement import assurance_cells, assurance_levels
from v2vmatch.reports.sweep.overlap_figure import lp_gaps, overlap_picture
from v2vmatch.reports.sweep.ranking import duel_summary
from v2vmatch.reports.text import percent

_TIGHT = 1e-8  # a smaller gap comes from rounding the prices, and not from the relaxation


def section(analysis: Analysis) -> Iterator[Block]:
    instances = [i for i in analysis.instances if i.case.family in analysis.overlapping]
    if not instances:
        return
    study = max(
        analysis.studies,
        key=lambda s: sum(t.runs for t in s.timings if t.case.family in analysis.overlapping),
    )
    timings = [t for t in study.timings if t.case.family in analysis.overlapping]
    yield Heading("Overlapping clusters")
    yield Paragraph(
        "When a vehicle belongs to several clusters, the problem is no longer one assignment. The "
        "best subchannel of each subframe can still be chosen first, but prices may leave a gap "
        "to the optimum: the LP gap. The certificate closes it by branching: a tree splits the "
        "allocations into cases, and bounds each with prices of its own. Where a gap remains, the "
        "optimum rests on two exact solvers that agree. Overlap is the share of a cluster's "
        "vehicles that other clusters hold too."
    )
    shared = [instance for instance in instances if instance.case.overlap]
    findings = [
        *proof_costs.summary(shared),
        *_gap_summaries(shared),
        *_heuristic_summaries(shared),
    ]
    if findings := [*findings, *map(duel_summary, study.reductions)]:
        yield Bullets(findings)
    yield from overlap_picture(instances, timings, study.conditions.time_limit)
    yield _proofs(instances)
    yield from proof_costs.table(shared)
    if any(instance.shortfalls for instance in instances):
        yield _heuristics(instances)
    caption = "Median time. A solver whose name ends in -reduced takes the best subchannel first."
    if study is not analysis.studies[0]:
        caption += f" Timed on {cells.conditions_name(study.conditions)}."
    yield cells.times_table("overlap-times", caption, timings, folded=False)


def _gap_summaries(instances: Sequence[Settled]) -> Iterator[str]:
    gaps = lp_gaps(instances)
    known = f"{counted(len(gaps), 'instance')} with overlap and a known optimum"
    if loose := sum(gap > _TIGHT for gap in gaps):
        yield (
            f"Prices alone leave a gap on {loose} of the {known}. Over all of them, the LP gap is "
            f"{percent(mean(gaps))} on average and {percent(max(gaps))} at most."
        )
    elif gaps:
        yield f"Prices alone leave no gap on the {known}."
    if infeasible := sum(instance.infeasible for instance in instances):
        yield f"Infeasible, and so without any gap: {counted(infeasible, 'instance')}."


def _heuristic_summaries(instances: Sequence[Settled]) -> Iterator[str]:
    for name in in_order(name for i in instances for name in (*i.shortfalls, *sorted(i.stuck))):
        own = [instance.shortfalls[name] for instance in instances if name in instance.shortfalls]
        stuck = sum(name in instance.stuck for instance in instances)
        tried = counted(len(own) + stuck, "feasible instance")
        text = f"{name} finds an allocation on {len(own)} of {tried}."
        if proven := [shortfall.proven for shortfall in own]:
            text += (
                f" It is within {percent(mean(proven))} of a proven bound on average, and within "
                f"{percent(max(proven))} at worst."
            )
        if true := [shortfall.true for shortfall in own if shortfall.true is not None]:
            text += f" Of the {len(true)} whose optimum is known, it reaches it on {true.count(0)}."
        yield text


def _proofs(instances: Sequence[Settled]) -> Table:
    levels = assurance_levels(instances)
    rows: list[list[Cell]] = []
    for case, members in sorted(grouped(instances, lambda i: i.case).items()):
        gaps = map(cells.share, _mean_and_most(lp_gaps(members)))
        infeasible = sum(member.infeasible for member in members)
        rows.append([*cells.shape(case), *assurance_cells(members, levels), *gaps, infeasible])
    columns = ["Family", "N", "K", "Overlap", *(level.capitalize() for level in levels)]
    columns += ["Largest x", "Mean LP gap", "Largest LP gap", "Infeasible"]
    caption = "Instances by what is known of their best answer, and the LP gap of known optima."
    return Table("overlap-proofs", caption, columns, rows)


def _heuristics(instances: Sequence[Settled]) -> Table:
    rows: list[list[Cell]] = []
    for case, members in sorted(grouped(instances, lambda i: i.case).items()):
        for name in in_order(name for member in members for name in member.shortfalls):
            own = [member.shortfalls[name] for member in members if name in member.shortfalls]
            true = [shortfall.true for shortfall in own if shortfall.true is not None]
            figures = *_mean_and_most([s.proven for s in own]), *_mean_and_most(true)
            rows.append([*cells.shape(case), SolverName(name), *map(cells.share, figures)])
    columns = ["Family", "N", "K", "Overlap", "Solver", "Mean to bound", "Most to bound"]
    caption = "The heuristics' gaps to the proven bound and, where it is known, to the optimum."
    columns += ["Mean to optimum", "Most to optimum"]
    return Table("overlap-heuristics", caption, columns, rows, folded=True)


def _mean_and_most(values: Sequence[float]) -> tuple[float | None, float | None]:
    return (mean(values), max(values)) if values else (None, None)
