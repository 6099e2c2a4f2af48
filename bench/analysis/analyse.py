"""From stored records to all that a report shows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from v2vmatch.bench.analysis import (
    agreement,
    gaps,
    ranking,
    scaling,
    solver_seeds,
    speedup,
    subchannels,
)
from v2vmatch.bench.analysis.breakdown import breakdown
from v2vmatch.bench.analysis.changes import bench_of, compare_sources, superseded
from v2vmatch.bench.analysis.claims import judge_claims
from v2vmatch.bench.analysis.naming import disambiguate
from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.timings import Study
from v2vmatch.bench.analysis.runs import by_cpu, conditions_of, on_one_clock
from v2vmatch.bench.analysis.sources import Source
from v2vmatch.bench.sweep.records import Record
from v2vmatch.bench.sweep.summary import new_best
from v2vmatch.bench.sweep.waiting import busy_notice, waiters
from v2vmatch.formulations.check.objective import OBJECTIVES
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.solvers.running import brackets, registry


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
    notes += [f"A new best: {new_best(r)}" for r in records if r.beats is not None and not r.wrong]
    if apart := sorted({r.solver for r in records} - {r.solver for r in groups[0]}):
        notes.append(
            "Timed with other threads, jobs or limits, or on another machine, and so left out of "
            f"the ranking: {', '.join(apart)}."
        )
    if goal != "sum":
        notes.append(
            f"These are the {goal} runs: {OBJECTIVES[goal].goal}. "
            "The complexity claims speak only of the sum."
        )
    return Analysis(
        goal=goal,
        records=tuple(records),
        tally=agreement.tally(records),
        instances=agreement.settle(records),
        overlapping=overlapping,
        studies=tuple(_study(on_one_clock(group[::-1]), overlapping) for group in groups),
        busy=busy_notice(records),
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
    reductions = (ranking.duel(shared, *pair) for pair in _full_and_reduced(shared))
    showcase, sums = scaling.showcase(main), [r for r in main if r.criterion == "sum"]
    ranks = ranking.rank(main)
    return Study(
        conditions=conditions_of(records[0]),
        timings=scaling.timings(records),
        curves=scaling.curves(main),
        by_cpu=any(map(by_cpu, records)),
        showcase=showcase,
        lead=speedup.lead(main, showcase),
        breakdown=breakdown(main, showcase),
        claims=judge_claims(sums),
        price=subchannels.price(sums),
        crossover=subchannels.crossover(sums),
        ranking=ranks,
        wall_leader=_wall_leader(main, ranks[0].solver) if ranks else None,
        profiles=tuple(filter(None, (everyone, None if reduced == everyone else reduced))),
        tuning=ranking.duel(main, "cpsat-default", "cpsat"),
        reductions=tuple(filter(None, reductions)),
        seed_spreads=solver_seeds.spreads(records),
        approaches=gaps.approaches([r for r in records if r.criterion == "sum"]),
    )


def _wall_leader(records: Sequence[Record], leader: str) -> str | None:
    """Who leads on the wall clock, if the leader by CPU time owes its place to waiting."""
    if leader not in waiters(records):
        return None
    first = ranking.rank([replace(record, cpu=None) for record in records])[0].solver
    return None if first == leader else first


def _full_and_reduced(records: Sequence[Record]) -> Iterator[tuple[str, str]]:
    """The pairs of solvers that differ only in their form."""
    for name in dict.fromkeys(record.solver for record in records):
        with suppress(InputError):  # a label, or an earlier version's numbered name
            if (solver := registry.find(name)).has_model and solver.form == "full":
                base, settings = brackets.parse(name)
                reduced = brackets.spelled(base, settings | {"form": "reduced"})
                yield name, registry.find(reduced).name
