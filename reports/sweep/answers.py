"""The answers that open the report."""

from collections import Counter
from collections.abc import Iterable, Sequence

from v2vmatch.bench.analysis.records import (
    MARGIN,
    Analysis,
    Assurance,
    ClaimVerdict,
    GrowthClaim,
    Rank,
    Study,
    SweepChange,
)
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports.document import Answer, Span, Strong, Tone
from v2vmatch.reports.sweep.cells import case_name, factor, ratio_interval
from v2vmatch.reports.text import listed, percent


def answers(analysis: Analysis) -> list[Answer]:
    """Agreement, proof, speed and claims; then what changed, if sources were compared."""
    study = analysis.studies[0]
    opening = [_agreement(analysis), _proof(analysis), _fastest(analysis), _claims(study.claims)]
    return [*opening, *map(_changes, analysis.comparisons)]


def _agreement(analysis: Analysis) -> Answer:
    question = "Do the solvers agree?"
    if wrong := Counter(record.solver for record in analysis.records if record.wrong):
        culprits = listed(f"{solver} ({count})" for solver, count in wrong.items())
        headline = f"No: {counted(wrong.total(), 'wrong answer')}"
        detail = f"The certificate or a better allocation contradicts {culprits}."
        return Answer(question, headline, detail, "bad")
    compared = sum(instance.compared > 1 for instance in analysis.instances)
    if not compared:
        detail = "No instance has the answers of two exact solvers."
        return Answer(question, "Nothing to compare", detail, "warn")
    detail = "Each objective was recomputed from the allocation and the original weights."
    if rounded := sum(record.standing == "rounding" for record in analysis.records):
        detail += f" {counted(rounded, 'answer')} differed within the solver's rounding bound."
    if alone := len(analysis.instances) - compared:
        detail += f" On {alone:,} more, fewer than two exact solvers answered."
    headline = f"Yes, on {_all(compared, 'instance')} compared"
    return Answer(question, headline, detail, "good")


def _all(count: int, noun: str) -> str:
    return f"the one {noun}" if count == 1 else f"all {counted(count, noun)}"


def _proof(analysis: Analysis) -> Answer:
    question, total = "Is it proven?", len(analysis.instances)
    levels = Counter(instance.assurance for instance in analysis.instances)
    proven = levels[Assurance.CERTIFICATE]
    if proven == total:
        detail = "A certificate, checked in exact arithmetic, proves the best answer to each."
        return Answer(question, f"Yes, on {_all(total, 'instance')}", detail, "good")
    gaps = [i.gap for i in analysis.instances if i.assurance is Assurance.BOUND]
    widest = max((gap for gap in gaps if gap is not None), default=None)
    within = "a known distance" if widest is None else percent(widest)
    rest = {
        Assurance.ROUNDING: "the best answer is proven up to the solver's rounding",
        Assurance.AGREEMENT: "there is no such proof, but two exact solvers agree",
        Assurance.BOUND: f"the best answer is within {within} of a proven bound",
        Assurance.NONE: "no solver gave an answer that could be confirmed",
    }
    detail = " ".join(f"On {levels[k]:,}, {text}." for k, text in rest.items() if levels[k])
    headline = f"By certificate on {proven:,} of {counted(total, 'instance')}"
    tone: Tone = "warn" if levels[Assurance.NONE] or not proven else "plain"
    return Answer(question, headline, detail, tone)


def _fastest(analysis: Analysis) -> Answer:
    question, study = "Who is fastest?", analysis.studies[0]
    if not study.ranking:
        exact = any(record.exact for record in analysis.records)
        headline = "No exact solver finished" if exact else "No exact solver ran"
        return Answer(question, headline, _showcase(study), "warn")
    leader, *others = study.ranking
    if not others:
        return Answer(question, f"{leader.solver}, without a rival", _showcase(study))
    searching = {record.solver for record in analysis.records if record.kind == "search"}
    general = [rank for rank in others if rank.solver in searching and _clear(rank)]
    # The paper's question is the reduced form against a general solver, so that lead comes first.
    rivals = list(dict.fromkeys([*([] if leader.solver in searching else general[:1]), others[0]]))
    leaders = leader.solver if _clear(others[0]) else f"{leader.solver} or {others[0].solver}"
    lead = f"{_factor(rivals[0])} as fast as {rivals[0].solver}"
    headline = f"{leaders}, {lead}" if _clear(rivals[0]) else f"{leaders}: no clear lead"
    detail = f"Of the exact solvers, {leader.solver} leads {listed(map(_lead, rivals))}"
    detail += ", in shifted geometric mean. "
    if len(analysis.studies) > 1:
        detail += "Only the machine and limits with the most runs count here. "
    return Answer(question, headline, detail + _showcase(study))


def _clear(rank: Rank) -> bool:
    """Whether the leader's lead is more than the noise."""
    low = rank.ratio.interval[0] if rank.ratio.interval else rank.ratio.value / MARGIN
    return low > 1


def _factor(rank: Rank) -> str:
    return "at least " * rank.censored + factor(rank.ratio.value)


def _lead(rank: Rank) -> str:
    interval = None if rank.censored else ratio_interval(rank.ratio)
    basis = counted(rank.instances, "instance") + (f", 95% interval {interval}" if interval else "")
    return f"{rank.solver} by {_factor(rank)} ({basis})"


def _showcase(study: Study) -> str:
    """The three formulations on one case, or else its fastest solvers."""
    solved = {t.solver: t.seconds for t in study.timings if t.case == study.showcase and t.seconds}
    ranked = [rank.solver for rank in study.ranking if rank.solver in solved]
    if not solved:
        return "No run gave a time."
    usual = [name for name in ("hungarian", "pulp", "cpsat") if name in solved]
    names = list(dict.fromkeys([*ranked[:1], *usual])) if len(usual) > 1 else ranked[:3]
    first, *others = sorted(names or list(solved)[:3], key=solved.__getitem__)
    parts = [f"{n} {duration(solved[n])} ({factor(solved[n] / solved[first])})" for n in others]
    quoted = listed([f"{first} takes {duration(solved[first])}", *parts])
    return f"On {case_name(study.showcase)}: {quoted}."


def _claims(claims: Sequence[GrowthClaim]) -> Answer:
    question = "Which complexity claims hold?"
    tested = [claim for claim in claims if claim.evidence]
    if not tested:
        needed = "That takes hungarian, pulp or cpsat on at least four sizes of a family."
        return Answer(question, "None was tested", needed, "warn")
    detail: list[Span] = []
    for finding in (ClaimVerdict.REFUTED, ClaimVerdict.INCONCLUSIVE, ClaimVerdict.CONFIRMED):
        if found := [f"“{claim.statement}”" for claim in tested if claim.verdict is finding]:
            detail += [Strong(f"{finding.capitalize()}: "), listed(found), ". "]
    if any(claim.by("counts") for claim in tested):
        by_time = _tally(claim.finding("time") for claim in tested)
        detail.append(f"Operation counts decide where they exist. By time alone: {by_time}.")
    return Answer(question, _tally(claim.verdict for claim in tested), detail)


def _tally(findings: Iterable[ClaimVerdict]) -> str:
    counts = Counter(findings)
    return ", ".join(f"{counts[finding]} {finding}" for finding in ClaimVerdict if counts[finding])


def _changes(comparison: SweepChange) -> Answer:
    question = f"What changed from {comparison.before} to {comparison.after}?"
    overall = [change for change in comparison.changes if change.family is None]
    detail = [
        f"{change.solver} takes {factor(change.ratio.value)} the time."
        for change in overall
        if change.verdict in ("slower", "faster")
    ]
    local = [c for c in comparison.changes if c.verdict == "slower"]
    local = [c for c in local if c.solver not in comparison.regressed]
    detail += [f"{c.solver} takes {factor(c.ratio.value)} the time on {c.family}." for c in local]
    if comparison.lost:
        detail.append(f"{counted(len(comparison.lost), 'run')} lost a valid answer.")
    if comparison.regressed:
        return Answer(
            question, f"{listed(comparison.regressed)} regressed", " ".join(detail), "bad"
        )
    if all(change.verdict == "not comparable" for change in overall):
        reason = "No solver finished the same instance on the same machine, threads and jobs."
        return Answer(question, "The times are not comparable", reason, "warn")
    if local:
        return Answer(question, "Slower on some families only", " ".join(detail), "warn")
    return Answer(
        question, "No clear regression", " ".join(detail) or "No clear gain either.", "good"
    )
