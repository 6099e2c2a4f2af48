"""The answers that open the report."""

import math
from collections import Counter
from collections.abc import Sequence

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.answers import Assurance
from v2vmatch.bench.analysis.records.changes import LONE_MARGIN, MARGIN, SweepChange
from v2vmatch.bench.analysis.records.claims import GrowthClaim
from v2vmatch.bench.analysis.records.timings import Timing
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Answer, Tone, plain
from v2vmatch.reports.sweep import proof_costs
from v2vmatch.reports.sweep.cells import case_name, factor, instance_name, time_or_failure
from v2vmatch.reports.tables import shown
from v2vmatch.reports.text import listed, percent
from v2vmatch.reports.verdicts import tally

_FORMULATIONS = {"pulp": "PuLP", "cpsat": "CP-SAT", "hungarian": "Hungarian"}


def answers(analysis: Analysis) -> list[Answer]:
    """Agreement, proof, speed and claims; then what changed, if sources were compared."""
    claims = _claims(analysis.studies[0].claims, analysis.goal)
    opening = [_agreement(analysis), _proof(analysis), _fastest(analysis), claims]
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
        detail = "No instance has answers from two exact solvers with different back ends."
        return Answer(question, "Nothing to compare", detail, "warn")
    headline = f"Yes, on {_all(compared, 'instance')} compared"
    feasible = (r for r in analysis.records if r.standing != "infeasible")
    upheld = [r for r in feasible if r.solver in _FORMULATIONS and r.upheld]
    instances = grouped(upheld, lambda r: (instance_name(r), r.digest)).values()
    trios = sum(len({r.solver for r in runs}) == 3 for runs in instances)
    detail = "Each objective was recomputed from the allocation and the original weights."
    if trios:
        rounding = ", up to rounding," * any(r.standing == "rounding" for r in upheld)
        detail = (
            f"{listed(_FORMULATIONS.values())} reach the same optimum{rounding} on "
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


def _fastest(analysis: Analysis) -> Answer:
    """The three formulations on one case, if two of them solved it. Else the ranking's leader."""
    question, study = "Who is fastest?", analysis.studies[0]
    timings = [timing for timing in study.timings if timing.case == study.showcase]
    timings.sort(key=lambda timing: timing.seconds or math.inf)
    formulations = [timing for timing in timings if timing.solver in _FORMULATIONS]
    solved = [(_FORMULATIONS[t.solver], t.seconds) for t in formulations if t.seconds]
    if len(solved) < 2:
        tone: Tone = "plain" if study.ranking else "warn"
        return Answer(question, _leader(analysis), _times(timings[:3]), tone)
    (first, least), (second, more) = solved[:2]
    headline = f"{first}, {factor(more / least)} as fast as {second}"
    if more / least < LONE_MARGIN:
        headline = f"{first} or {second}: no clear lead"
    detail = _times(formulations)
    if len(study.ranking) > len(formulations):
        detail += f" Of all exact solvers on all instances, {study.ranking[0].solver} ranks first."
    return Answer(question, headline, detail)


def _leader(analysis: Analysis) -> str:
    if not (ranking := analysis.studies[0].ranking):
        exact = any(record.exact for record in analysis.records)
        return "No exact solver finished" if exact else "No exact solver ran"
    if len(ranking) == 1:
        return f"{ranking[0].solver}, the only exact solver timed"
    leader, second = ranking[:2]
    ratio = second.ratio
    if (ratio.interval[0] if ratio.interval else ratio.value / MARGIN) <= 1:
        return f"{leader.solver} or {second.solver}: no clear lead"
    lead = "at least " * second.censored + factor(ratio.value)
    return f"{leader.solver}, {lead} as fast as {second.solver}"


def _times(timings: Sequence[Timing]) -> str:
    times = listed(
        f"{_FORMULATIONS.get(t.solver, t.solver)} {plain(shown(time_or_failure(t)))}"
        for t in timings
    )
    return f"Median time on {case_name(timings[0].case)}: {times}."


def _claims(claims: Sequence[GrowthClaim], goal: str) -> Answer:
    paper, ours = (
        tally(c.verdict for c in claims if c.evidence and c.statement.source == source)
        for source in ("paper", "ours")
    )
    question = "Do the paper's complexity claims hold?"
    apart = f" Our own hypotheses are counted apart: {ours}." if ours else ""
    if not paper:
        needed = "That takes hungarian on at least four sizes of a family."
        needed = needed if goal == "sum" else "They speak only of the sum."
        return Answer(question, "None was tested", needed + apart, "warn")
    claimed = "It claims that the assignment takes O(N³), and that subchannels add no cost."
    return Answer(question, paper, claimed + apart)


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
        detail.append(f"{most.solver} takes {factor(most.ratio.value)} the time{where}{more}.")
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
