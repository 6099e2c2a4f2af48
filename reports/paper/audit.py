"""The page's account of the claims: the opening answers, the audit, and the other families."""

from collections.abc import Iterator

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.paper.records import (
    BASELINES,
    EQUAL,
    EXACT,
    OPTIMUM,
    SMALL,
    Claim,
    Findings,
    Reproduction,
)
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports import document as doc
from v2vmatch.reports.paper import figures
from v2vmatch.reports.text import listed
from v2vmatch.reports.verdicts import badge, quotation, tally

_MEANINGS = {
    ClaimVerdict.CONFIRMED: "means that the claim holds as stated, on all that this run tried.",
    ClaimVerdict.CORRECTED: "means that it fails as stated, and holds with the correction given.",
    ClaimVerdict.REFUTED: "means that it fails. A claim about a figure fails on our rates only.",
    ClaimVerdict.INCONCLUSIVE: "means that our rates show an effect of another size or shape.",
    ClaimVerdict.UNTESTABLE: "means that this run cannot decide it.",
}
_HEADLINES = {ClaimVerdict.CONFIRMED: "Yes", ClaimVerdict.REFUTED: "No"}


def in_words(verdict: ClaimVerdict) -> str:
    return "not reproduced here" if verdict is ClaimVerdict.INCONCLUSIVE else verdict.value


def tally_of(run: Reproduction, source: str) -> str:
    return tally((claim.verdict for claim in run.claims_of(source)), in_words)


def answers(run: Reproduction) -> doc.Answers:
    by_id = {claim.id: claim for claim in run.claims}
    proven = {shot.solver: shot.proven for shot in run.one_shot}
    missed = listed(name for name in EXACT if not proven[name])
    agreement = (
        f"The proven optimum of Figure 5’s instance is missed by {missed}."
        if missed
        else "On Figure 5’s instance, PuLP, CP-SAT and Hungarian reach the same sum as exhaustive "
        "search. A certificate proves it optimal."
    )
    worst = {name: f"{rates['worst'].mean:.1f}" for name, rates in run.main.measures.items()}
    fairness = (
        f"In a full cluster the worst vehicle gets {worst[OPTIMUM]} Mbit/s, against "
        f"{worst['greedy']} under greedy and {worst['random']} under random."
    )
    reduction = by_id["reduction"]
    overall = doc.Answer(
        f"How many of the paper’s {len(run.claims_of('paper'))} claims hold?",
        tally_of(run, "paper"),
        "The audit below quotes each claim, and lists our own findings apart.",
    )
    return doc.Answers(
        [
            _answer("Do the three formulations agree?", by_id["figure-5-optimal"], agreement),
            _answer("Does the reduction keep the optimum?", reduction, reduction.evidence),
            overall,
            _answer("Is it fairer than greedy and random?", by_id["fairness"], fairness),
            _robustness(run),
        ]
    )


def audit(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("The audit")
    opening = "Each verdict is computed from this run, and all are in "
    yield doc.Paragraph([opening, doc.Link("claims.json", "claims.json"), "."])
    yield doc.Bullets([[_badge(verdict), f" {text}"] for verdict, text in _MEANINGS.items()])
    yield doc.Paragraph(
        f"We turn the paper’s words into numbers: “equal” is within {EQUAL:.0%} of the optimum’s "
        f"value, “small” and “near” are within {SMALL:.0%}, and “far” is more. Brackets hold 95% "
        "confidence intervals. Growth is measured on Machol-Wien costs, the hard case for "
        "Kuhn-Munkres. A count that holds “by construction” is a formula, so times test it."
    )
    for topic, claims in run.topics.items():
        if rows := [
            (c.id, quotation(c.statement), c.statement.text, _badge(c.verdict), c.evidence)
            for c in claims
            if c.statement.source == "paper"
        ]:
            yield doc.Heading(topic, 3)
            caption = f"{topic}: {counted(len(rows), 'claim')}."
            columns = ("Id", "The paper says", "What we test", "Verdict", "Evidence")
            yield doc.Table(f"audit-{topic.lower()}", caption, columns, rows)
    yield doc.Heading("Our own findings")
    yield doc.Table(
        "own-findings",
        "The paper does not make these claims, and they are no part of its tally.",
        ("Id", "Finding", "Verdict", "Evidence"),
        [(c.id, c.statement.text, _badge(c.verdict), c.evidence) for c in run.claims_of("ours")],
    )


def other_families(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("Other families")
    yield doc.Paragraph(
        "The findings depend on the SINR distribution, so the claims about the figures are judged "
        f"again under {len(run.others)} more, each with "
        f"{counted(run.others[0].clusters, 'full cluster')}."
    )
    yield doc.Bullets([[doc.Strong(f.family), f": {f.summary}.{_failures(f)}"] for f in run.others])
    yield doc.Picture(
        "other-families",
        "The paper’s Figure 7 under the other families, with 95% bands. A point is left out "
        "where the algorithm completes under half of the clusters.",
        figures.other_families(run.others),
    )
    rows = list(zip(*(findings.claims for findings in run.families), strict=True))
    yield doc.Table(
        "verdicts-by-family",
        f"Verdicts by family. Those that differ from {run.main.family} are marked.",
        ("Id", *(findings.family for findings in run.families)),
        [(row[0].id, *(_marked(claim, row[0]) for claim in row)) for row in rows],
    )
    if changes := [
        (findings.family, claim.id, _badge(claim.verdict), claim.evidence)
        for findings in run.others
        for claim, ours in zip(findings.claims, run.main.claims, strict=True)
        if claim.verdict is not ours.verdict
    ]:
        caption = f"The evidence for {counted(len(changes), 'changed verdict')}."
        columns = ("Family", "Id", "Verdict", "Evidence")
        yield doc.Table("changed-verdicts", caption, columns, changes, folded=True)


def _answer(question: str, claim: Claim, detail: str) -> doc.Answer:
    headline = _HEADLINES.get(claim.verdict, "This run cannot tell")
    return doc.Answer(question, headline, detail, badge(claim.verdict).tone)


def _robustness(run: Reproduction) -> doc.Answer:
    question = "Do the claims about the figures hold under other SINR distributions?"
    refuted = {f.family: sum(c.verdict == "refuted" for c in f.claims) for f in run.others}
    if not any(refuted.values()):
        return doc.Answer(question, "None is refuted", f"We tried {listed(refuted)}.")
    against = listed(f"“{family}” refutes {count}" for family, count in refuted.items() if count)
    detail = f"Of the {len(run.main.claims)}, the family {against}."
    if spared := [family for family, count in refuted.items() if not count]:
        detail += f" Under {listed(spared)}, none is refuted."
    return doc.Answer(question, "Not all", detail, "warn")


def _badge(verdict: ClaimVerdict) -> doc.Badge:
    return badge(verdict, in_words)


def _marked(claim: Claim, ours: Claim) -> doc.Cell:
    return in_words(claim.verdict) if claim.verdict is ours.verdict else _badge(claim.verdict)


def _failures(findings: Findings) -> str:
    solved = {name: findings.measures[name]["mean"].samples for name in BASELINES}
    if min(solved.values()) == findings.clusters:
        return ""
    shares = listed(f"{name} serves every vehicle in {count}" for name, count in solved.items())
    return f" Of {findings.clusters} full clusters, {shares}. Under half is too few to compare."
