"""The page's account of the claims: the opening answers, the audit, and the other families."""

from collections.abc import Iterator, Sequence

from v2vmatch.bench.analysis.records import ClaimVerdict
from v2vmatch.bench.paper.records import (
    BASELINES,
    EQUAL,
    SMALL,
    Claim,
    Findings,
    Reproduction,
)
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports import document as doc
from v2vmatch.reports.paper import figures
from v2vmatch.reports.text import listed

_TONES: dict[ClaimVerdict, doc.Tone] = {
    ClaimVerdict.CONFIRMED: "good",
    ClaimVerdict.CORRECTED: "warn",
    ClaimVerdict.REFUTED: "bad",
    ClaimVerdict.UNTESTABLE: "plain",
}
_MEANINGS = {
    ClaimVerdict.CONFIRMED: "means that the claim holds as stated, on all that this run tried.",
    ClaimVerdict.CORRECTED: "means that it fails as stated, and holds with the correction given.",
    ClaimVerdict.REFUTED: "means that it fails, and no small change mends it.",
    ClaimVerdict.UNTESTABLE: "means that this run cannot decide it.",
}


def tally_in_words(run: Reproduction) -> str:
    """``30 confirmed, 8 corrected, 0 refuted, 1 untestable``."""
    return ", ".join(f"{count} {outcome}" for outcome, count in run.tally.items())


def answers(run: Reproduction) -> doc.Answers:
    by_id = {claim.id: claim for claim in run.claims}
    doubted = [
        f"{outcome.capitalize()}: {listed(c.id for c in run.claims if c.verdict is outcome)}."
        for outcome, count in run.tally.items()
        if count and outcome is not ClaimVerdict.CONFIRMED
    ]
    overall = doc.Answer(
        f"How many of the {len(by_id)} claims hold?",
        tally_in_words(run),
        " ".join(doubted),
        "bad" if run.tally[ClaimVerdict.REFUTED] else "plain",
    )
    questions = {
        "reduction": "Does the reduction to macro-vertices keep the optimum?",
        "fairness": "Is the allocation fair?",
    }
    chosen = [_answer(question, by_id[name]) for name, question in questions.items()]
    return doc.Answers([overall, *chosen, _robustness(run)])


def audit(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("The audit")
    yield doc.Paragraph(
        [
            "Each claim is the paper’s, in our words. Each verdict is computed from this run, and "
            "all are in ",
            doc.Link("claims.json", "claims.json"),
            ".",
        ]
    )
    yield doc.Bullets([[_badge(outcome), f" {text}"] for outcome, text in _MEANINGS.items()])
    yield doc.Paragraph(
        f"The paper’s words become numbers thus: “equal” is within {EQUAL:.0%} of the optimum’s "
        f"value, “small” and “near” are within {SMALL:.0%}, and “far” is more. Brackets hold 95% "
        "confidence intervals. Growth rates are fitted to operation counts on Machol-Wien costs, "
        "the hard case for Kuhn-Munkres."
    )
    for topic, claims in run.topics.items():
        yield doc.Heading(topic, 3)
        yield doc.Table(
            f"audit-{topic.lower()}",
            f"{topic}: {counted(len(claims), 'claim')}.",
            ("Id", "Claim", "Verdict", "Evidence"),
            [(c.id, c.claim, _badge(c.verdict), c.evidence) for c in claims],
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
    if changes := list(_changes(run.others, rows)):
        caption = f"The evidence for {counted(len(changes), 'changed verdict')}."
        columns = ("Family", "Id", "Verdict", "Evidence")
        yield doc.Table("changed-verdicts", caption, columns, changes, folded=True)


def _answer(question: str, claim: Claim) -> doc.Answer:
    headlines = {
        ClaimVerdict.CONFIRMED: "Yes",
        ClaimVerdict.CORRECTED: "Not quite as stated",
        ClaimVerdict.REFUTED: "No",
        ClaimVerdict.UNTESTABLE: "This run cannot tell",
    }
    return doc.Answer(question, headlines[claim.verdict], claim.evidence, _TONES[claim.verdict])


def _robustness(run: Reproduction) -> doc.Answer:
    question = "Do the findings hold under other SINR distributions?"
    refuted = {
        findings.family: [c.id for c in findings.claims if c.verdict is ClaimVerdict.REFUTED]
        for findings in run.others
    }
    if not any(refuted.values()):
        return doc.Answer(question, "None is refuted", f"We tried {listed(refuted)}.")
    parts = [
        f"The family “{f.family}”, {f.summary}, refutes {listed(refuted[f.family])}."
        for f in run.others
        if refuted[f.family]
    ]
    if spared := [family for family, ids in refuted.items() if not ids]:
        parts.append(f"Under {listed(spared)} none is refuted.")
    return doc.Answer(question, "Not all", " ".join(parts), "warn")


def _badge(outcome: ClaimVerdict) -> doc.Badge:
    return doc.Badge(outcome.value, _TONES[outcome])


def _marked(claim: Claim, ours: Claim) -> doc.Cell:
    return claim.verdict.value if claim.verdict is ours.verdict else _badge(claim.verdict)


def _changes(
    others: Sequence[Findings], rows: Sequence[Sequence[Claim]]
) -> Iterator[Sequence[doc.Cell]]:
    for column, findings in enumerate(others, start=1):
        for row in rows:
            if (claim := row[column]).verdict is not row[0].verdict:
                yield findings.family, claim.id, _badge(claim.verdict), claim.evidence


def _failures(findings: Findings) -> str:
    solved = {name: findings.measures[name]["mean"].samples for name in BASELINES}
    if min(solved.values()) == findings.clusters:
        return ""
    shares = listed(f"{name} serves every vehicle in {count}" for name, count in solved.items())
    return f" Of {findings.clusters} full clusters, {shares}. Under half is too few to compare."
