"""From stored records to all that a report shows."""

from collections.abc import Sequence
from dataclasses import replace

from v2vmatch.bench.analysis import agreement, ranking, scaling
from v2vmatch.bench.analysis.changes import bench_of, compare_sources, superseded
from v2vmatch.bench.analysis.claims import judge_claims
from v2vmatch.bench.analysis.naming import disambiguate
from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.timings import Study
from v2vmatch.bench.analysis.runs import conditions_of
from v2vmatch.bench.analysis.sources import Source
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped

_FULL_AND_REDUCED = (("pulp", "pulp-reduced"), ("cpsat", "cpsat-reduced"))
_GOALS = {
    "max-min": "These are the max-min runs: the best worst weight, and then the best sum.",
    "partial": "These are the partial runs: the most vehicles served, and then the best sum.",
}


def analyse_by_goal(sources: Sequence[Source]) -> list[Analysis]:
    """An analysis for each goal that the records have, the sum first."""
    goals = {record.criterion for source in sources for record in source.records}
    analyses = []
    for goal in sorted(goals, key=lambda goal: (goal != "sum", goal)):
        parts = (replace(s, records=[r for r in s.records if r.criterion == goal]) for s in sources)
        analyses.append(analyse([part for part in parts if part.records]))
    return analyses


def analyse(sources: Sequence[Source]) -> Analysis:
    """Analyse sources of one goal. Each is compared with the last one that repeats some of it."""
    (goal,) = {record.criterion for source in sources for record in source.records}
    found = (
        next(filter(None, (compare_sources(source, later) for later in sources[:place:-1])), None)
        for place, source in enumerate(sources)
    )
    comparisons = tuple(filter(None, found))
    current = _current(sources)
    records = disambiguate(current)
    overlapping = frozenset(r.family for r in records if r.overlap > 0)
    groups = sorted(grouped(reversed(records), conditions_of).values(), key=len, reverse=True)
    notes = [note for source in sources for note in source.notes]
    if len(sources) > 1 and not comparisons:
        notes.append("The sources have no run in common, so they are merged and not compared.")
    if repeated := len(current) - len(records):
        notes.append(f"Where a run was repeated, its last record counts: {repeated:,} left out.")
    if goal != "sum":
        notes.append(f"{_GOALS[goal]} The complexity claims speak only of the sum.")
    return Analysis(
        goal=goal,
        records=tuple(records),
        tally=agreement.tally(records),
        instances=agreement.settle(records),
        overlapping=overlapping,
        studies=tuple(_study(group[::-1], overlapping) for group in groups),
        comparisons=comparisons,
        notes=tuple(notes),
    )


def _current(sources: Sequence[Source]) -> list[Record]:
    """Without the solvers that a later source timed again: their code may have changed."""
    records = []
    for place, source in enumerate(sources):
        old = {key for later in sources[place + 1 :] for key in superseded(source, later)}
        records += [r for r in source.records if (r.solver, bench_of(r)) not in old]
    return records


def _study(records: Sequence[Record], overlapping: frozenset[str]) -> Study:
    shared = [r for r in records if r.family in overlapping]
    # Overlap makes it another problem, with other solvers: it has a section of its own.
    main = [r for r in records if r.family not in overlapping] or shared
    everyone = ranking.profile(main)
    reduced = ranking.profile([r for r in main if r.kind == "reduced"])
    reductions = (ranking.duel(shared, *pair) for pair in _FULL_AND_REDUCED)
    return Study(
        conditions=conditions_of(records[0]),
        timings=scaling.timings(records),
        curves=scaling.curves(main),
        showcase=scaling.showcase(main),
        claims=judge_claims([r for r in main if r.criterion == "sum"]),
        ranking=ranking.rank(main),
        profiles=tuple(filter(None, (everyone, None if reduced == everyone else reduced))),
        tuning=ranking.duel(main, "cpsat-default", "cpsat"),
        reductions=tuple(filter(None, reductions)),
    )
