"""The section on overlapping clusters, where the reduction stops being enough."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import mean

from v2vmatch.bench.analysis.records import Analysis, Assurance, Case, Settled
from v2vmatch.reports.document import Block, Bullets, Cell, Heading, Paragraph, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.sweep import cells
from v2vmatch.reports.sweep.overlap_figure import lp_gaps, overlap_picture
from v2vmatch.reports.sweep.ranking import duel_summary
from v2vmatch.reports.text import counted, percent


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
        "to the optimum: the LP gap. Where they do, no certificate proves the optimum, and it "
        "rests on two exact solvers that agree. Overlap is the share of a cluster's vehicles "
        "that other clusters hold too."
    )
    shared = [instance for instance in instances if instance.case.overlap]
    findings = [_gap_summary(shared), *_heuristic_summaries(shared)]
    yield Bullets([*findings, *map(duel_summary, study.reductions)])
    yield from overlap_picture(instances, timings, study.conditions.time_limit)
    yield _proofs(instances)
    if any(instance.shortfalls for instance in instances):
        yield _heuristics(instances)
    caption = "Median time. A solver whose name ends in -reduced takes the best subchannel first."
    if study is not analysis.studies[0]:
        caption += f" Timed on {cells.conditions_name(study.conditions)}."
    yield cells.times_table("overlap-times", caption, timings, folded=False)


def _gap_summary(instances: Sequence[Settled]) -> str:
    if not (gaps := lp_gaps(instances)):
        return "No optimum with overlap is known, so no LP gap is."
    known = f"{counted(len(gaps), 'instance')} with overlap whose optimum is known"
    if not any(gaps):
        return f"The bound is tight on the {known}."
    return (
        f"The bound is not tight on {sum(gap > 0 for gap in gaps)} of the {known}. The LP gap is "
        f"{percent(mean(gaps))} on average and {percent(max(gaps))} at most."
    )


def _heuristic_summaries(instances: Sequence[Settled]) -> Iterator[str]:
    for name in in_order(name for instance in instances for name in instance.shortfalls):
        own = [instance.shortfalls[name] for instance in instances if name in instance.shortfalls]
        proven = [shortfall.proven for shortfall in own]
        text = (
            f"{name} is within {percent(max(proven))} of a proven bound on "
            f"{counted(len(own), 'instance')}, and within {percent(mean(proven))} on average."
        )
        if true := [shortfall.true for shortfall in own if shortfall.true is not None]:
            known = counted(len(true), "known optimum", "known optima")
            text += f" It finds {true.count(0)} of {known}."
        yield text


def _proofs(instances: Sequence[Settled]) -> Table:
    seen = {instance.assurance for instance in instances}
    optional = (Assurance.ROUNDING, Assurance.NONE)
    levels = [level for level in Assurance if level in seen or level not in optional]
    rows: list[list[Cell]] = []
    for case, members in sorted(cells.by(instances, lambda i: i.case).items()):
        counts, gaps = Counter(member.assurance for member in members), lp_gaps(members)
        bounds = [m.gap for m in members if m.assurance is Assurance.BOUND and m.gap is not None]
        figures = max(bounds, default=None), *_mean_and_most(gaps)
        rows.append(
            [*_shape(case), *(counts[level] for level in levels), *map(cells.share, figures)]
        )
    columns = ["Family", "N", "K", "Overlap", *(level.capitalize() for level in levels)]
    caption = "Instances by what is known of their best answer, and the LP gap of known optima."
    return Table(
        "overlap-proofs", caption, [*columns, "Largest x", "Mean LP gap", "Largest LP gap"], rows
    )


def _heuristics(instances: Sequence[Settled]) -> Table:
    rows: list[list[Cell]] = []
    for case, members in sorted(cells.by(instances, lambda i: i.case).items()):
        for name in in_order(name for member in members for name in member.shortfalls):
            own = [member.shortfalls[name] for member in members if name in member.shortfalls]
            true = [shortfall.true for shortfall in own if shortfall.true is not None]
            figures = *_mean_and_most([s.proven for s in own]), *_mean_and_most(true)
            rows.append([*_shape(case), SolverName(name), *map(cells.share, figures)])
    columns = ["Family", "N", "K", "Overlap", "Solver", "Mean to bound", "Most to bound"]
    caption = "The heuristics' gaps to the proven bound and, where it is known, to the optimum."
    columns += ["Mean to optimum", "Most to optimum"]
    return Table("overlap-heuristics", caption, columns, rows, folded=True)


def _mean_and_most(values: Sequence[float]) -> tuple[float | None, float | None]:
    return (mean(values), max(values)) if values else (None, None)


def _shape(case: Case) -> list[Cell]:
    return [case.family, case.size, case.subchannels, cells.share(case.overlap)]
