"""The answers that open the report."""

import math
from collections import Counter
from collections.abc import Iterator

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.answers import Assurance
from v2vmatch.bench.analysis.records.changes import LONE_MARGIN, SweepChange
from v2vmatch.bench.analysis.records.timings import FORMULATIONS, Ratio, Study
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports.document import Answer, Tone, plain
from v2vmatch.reports.sweep import breakdown, proof_costs
from v2vmatch.reports.sweep.cells import (
    case_name,
    estimate,
    extremes,
    factor,
    instance_name,
    slope,
    time_or_failure,
    with_interval,
)
from v2vmatch.reports.sweep.complexity import price_of_subchannels
from v2vmatch.reports.text import listed, percent, printable
from v2vmatch.reports.verdicts import tally

_CLAIMS = {"complexity-assignment": "O(N³)", "flat": "flat in K", "free": "same order as K = 1"}


def answers(analysis: Analysis) -> list[Answer]:
    """Agreement, proof, speed and claims; then a busy machine, and what changed between sources."""
    study = analysis.studies[0]
    found = [_agreement(analysis), _proof(analysis), _fastest(study), _claims(study, analysis.goal)]
    if analysis.busy:
        headline, _, detail = analysis.busy.partition(". ")
        found.append(Answer("Can the times be trusted?", headline, detail, "warn"))
    return [*found, *map(_changes, analysis.comparisons)]


def in_short(analysis: Analysis) -> Iterator[str]:
    """For a terminal: the answers, with each solver's growth and each of the paper's claims."""
    agreement, proof, fastest, _, *others = answers(analysis)
    for answer in (agreement, proof):
        yield f"{answer.question} {answer.headline}."
    for answer in (fastest, *others):
        yield f"{answer.question} {answer.headline}. {plain(answer.detail)}"
    study = analysis.studies[0]
    yield "Growth, as the exponent of N with its 95% margin:"
    for curve in study.curves:
        sizes = f"N = {extremes(curve.fit.sizes, 'g')}" if curve.fit else "one size"
        found = slope(curve.fit) or "no clear slope"
        yield f"  {printable(curve.solver)} on {curve.family}: {found} ({sizes})"
    yield "The paper's claims:"
    for claim in (claim for claim in study.claims if claim.statement.source == "paper"):
        verdict = f"{claim.verdict}, by {claim.basis}" if claim.evidence else "not tested"
        yield f"  {claim.name}: {verdict}. {claim.statement.text}"
    if study.price:
        yield f"  {price_of_subchannels(study.price)}"


def _agreement(analysis: Analysis) -> Answer:
    question = "Do the solvers agree?"
    if wrong := Counter(record.solver for record in analysis.records if record.wrong):
        culprits = listed(f"{solver} ({count})" for solver, count in wrong.items())
        headline = f"No: {counted(wrong.total(), 'wrong answer')}"
        detail = f"The certificate or a better allocation contradicts {culprits}."
        return Answer(question, headline, detail, "bad")
    compared = sum(instance.compared > 1 for instance in analysis.instances)
    if not compared:
        detail = "No instance has answers from two exact solvers with different back ends."
        return Answer(question, "Nothing to compare", detail, "warn")
    headline = f"Yes, on {_all(compared, 'instance')} compared"
    feasible = (r for r in analysis.records if r.standing != "infeasible")
    upheld = [r for r in feasible if r.solver in FORMULATIONS and r.upheld]
    instances = grouped(upheld, lambda r: (instance_name(r), r.digest)).values()
    trios = sum(len({r.solver for r in runs}) == 3 for runs in instances)
    detail = "Each objective was recomputed from the allocation and the original weights."
    if trios:
        rounding = ", up to rounding," * any(r.standing == "rounding" for r in upheld)
        detail = (
            f"{listed(FORMULATIONS.values())} reach the same optimum{rounding} on "
            f"{_all(trios, 'instance')} that all three solved. {detail}"
        )
    return Answer(question, headline, detail, "good")


def _all(count: int, noun: str) -> str:
    return f"the one {noun}" if count == 1 else f"all {counted(count, noun)}"


def _proof(analysis: Analysis) -> Answer:
    question, total = "Is it proven?", len(analysis.instances)
    levels = Counter(instance.assurance for instance in analysis.instances)
    proven = levels[Assurance.CERTIFICATE]
    overlap = "".join(f" {text}" for text in proof_costs.summary(analysis.instances))
    if proven == total:
        detail = "A certificate, checked in exact arithmetic, proves the best answer to each."
        return Answer(question, f"Yes, on {_all(total, 'instance')}", detail + overlap, "good")
    gaps = [i.gap for i in analysis.instances if i.assurance is Assurance.BOUND]
    widest = max((gap for gap in gaps if gap is not None), default=None)
    within = "a known distance" if widest is None else percent(widest)
    rest = {
        Assurance.ROUNDING: "the best answer is proven up to the solver's rounding",
        Assurance.AGREEMENT: "two exact solvers agree",
        Assurance.BOUND: f"the best answer is within {within} of a proven bound",
        Assurance.NONE: "no solver gave an answer that could be confirmed",
    }
    others = listed(f"{text} on {levels[k]:,}" for k, text in rest.items() if levels[k])
    detail = f"Of the others, {others}.{overlap}"
    headline = f"By certificate on {proven:,} of {counted(total, 'instance')}"
    tone: Tone = "warn" if levels[Assurance.NONE] or not proven else "plain"
    return Answer(question, headline, detail, tone)


def _fastest(study: Study) -> Answer:
    """The three formulations, if two of them solved the showcase. Else the ranking's leader."""
    question, lead = "Who is fastest?", study.lead
    if lead is None:
        return _leader(question, study)
    first, second = (FORMULATIONS[solver] for solver in list(lead.times)[:2])
    where = f" of {case_name(lead.case)}" if lead.case else " of several sizes or families"
    detail = [_basis(lead.ratio, lead.instances, where, study)]
    if study.breakdown and study.breakdown.instances > 1:
        detail.append(breakdown.sentence(study.breakdown))
    elif lead.case and lead.ratio.interval:
        means = (f"{FORMULATIONS[s]} {with_interval(t, duration)}" for s, t in lead.times.items())
        detail.append(f"The mean times are {listed(means)}.")
    detail += [
        f"{FORMULATIONS[t.solver]} {time_or_failure(t)}."
        for t in study.timings
        if t.case == study.showcase and t.solver in FORMULATIONS and t.seconds is None
    ]
    if study.wall_leader:
        detail.append(f"Of all exact solvers, the first is {_by_each_clock(study)}.")
    elif study.ranking and study.ranking[0].solver not in FORMULATIONS:
        detail.append(f"Of all exact solvers, {study.ranking[0].solver} ranks first.")
    return Answer(question, _headline(first, second, lead.ratio), " ".join(detail))


def _leader(question: str, study: Study) -> Answer:
    if not study.ranking:
        return Answer(question, "No exact solver finished", "Only those are ranked.", "warn")
    if len(study.ranking) == 1:
        return Answer(question, f"{study.ranking[0].solver}, the only exact solver timed", "")
    leader, second = study.ranking[:2]
    if study.wall_leader:
        detail = f"{leader.solver} spent much of its time off the CPU, so no factor is quoted."
        return Answer(question, _by_each_clock(study), detail, "warn")
    if second.failed:
        missed = f"{second.failed:,} of {counted(second.instances, 'instance')}"
        return Answer(question, leader.solver, f"The next, {second.solver}, failed on {missed}.")
    headline = _headline(leader.solver, second.solver, second.ratio, "at least " * second.censored)
    return Answer(question, headline, _basis(second.ratio, second.instances, "", study))


def _by_each_clock(study: Study) -> str:
    return f"{study.ranking[0].solver} by CPU time, but {study.wall_leader} by the wall clock"


def _headline(first: str, second: str, ratio: Ratio, least: str = "") -> str:
    if (ratio.interval[0] if ratio.interval else ratio.value / LONE_MARGIN) <= 1:
        return f"{first} or {second}: no clear lead"
    if ratio.interval is None:
        return f"{first}, on the one instance timed"
    return f"{first}, {least}{estimate(ratio, factor)[0]} as fast as {second}"


def _basis(ratio: Ratio, instances: int, where: str, study: Study) -> str:
    if ratio.interval is None:
        return "One instance gives no interval, so no factor is quoted. Pass --seeds 5 for one."
    clock = "CPU time" if study.by_cpu else "the wall clock"
    interval = " to ".join(estimate(ratio, factor)[1:])
    return f"The 95% interval is {interval}, by {clock} on {instances:,} instances{where}."


def _claims(study: Study, goal: str) -> Answer:
    tested = [claim for claim in study.claims if claim.evidence]
    papers = [claim for claim in tested if claim.statement.source == "paper"]
    ours = tally(claim.verdict for claim in tested if claim.statement.source == "ours")
    question = "Do the paper's complexity claims hold?"
    apart = f" Our own hypotheses are counted apart: {ours}." if ours else ""
    if not papers:
        needed = "That takes hungarian on at least four sizes of a family."
        needed = needed if goal == "sum" else "They speak only of the sum."
        return Answer(question, "None was tested", needed + apart, "warn")
    by_verdict = grouped(papers, lambda claim: claim.verdict)
    headline = "; ".join(
        f"{verdict.capitalize()}: {listed(_CLAIMS[claim.name] for claim in claims)}"
        for verdict, claims in by_verdict.items()
    )
    detail = " ".join(f"{c.statement.text[:-1]} ({c.name}): {c.verdict}." for c in papers)
    if study.price and study.price.ratio.interval:
        detail += f" {price_of_subchannels(study.price)}"
    return Answer(question, headline, detail + apart)


def _changes(comparison: SweepChange) -> Answer:
    question = f"What changed from {comparison.before} to {comparison.after}?"
    overall = [change for change in comparison.changes if change.family is None]
    local = [c for c in comparison.changes if c.verdict == "slower"]
    local = [c for c in local if c.solver not in comparison.regressed]
    detail = []
    if moved := [c for c in overall if c.verdict in ("slower", "faster")] + local:
        most = max(moved, key=lambda c: (c.verdict == "slower", abs(math.log(c.ratio.value))))
        where = f" on {most.family}" if most.family else ""
        more = f", and “Changes” lists {len(moved) - 1} more" if len(moved) > 1 else ""
        change = f"is {most.verdict}"
        if most.ratio.interval and not most.ratio.interval[0] <= 1 <= most.ratio.interval[1]:
            change = f"takes {with_interval(most.ratio, factor)} the time"
        detail.append(f"{most.solver} {change}{where}{more}.")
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
