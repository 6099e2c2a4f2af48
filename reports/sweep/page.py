"""The report of a sweep: its sections, in order."""

from collections.abc import Iterator, Sequence

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.timings import Study
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Answers, Block, Bullets, Document, Heading, Paragraph
from v2vmatch.reports.sweep import (
    agreement,
    breakdown,
    changes,
    complexity,
    conditions,
    costs,
    gaps,
    models,
    overlap,
    ranking,
    scaling,
)
from v2vmatch.reports.sweep.answers import answers
from v2vmatch.reports.sweep.cells import conditions_name, times_table

_MOST_PICTURED = 3  # further machines; a cluster may have dozens


def compose(analysis: Analysis) -> Document:
    """The answers first, then the evidence."""
    study, *others = analysis.studies
    blocks = [
        Answers(answers(analysis)),
        *([Bullets(analysis.notes)] if analysis.notes else []),
        *scaling.main_picture(study, "scaling"),
        *changes.section(analysis.comparisons),
        *breakdown.section(study.breakdown),
        *agreement.section(analysis),
        *scaling.section(study),
        *complexity.section(study),
        *costs.section(study),
        *models.section(study, analysis.records),
        *ranking.section(study),
        *overlap.section(analysis),
        *gaps.section(max((s.approaches for s in analysis.studies), key=len)),
        *_others(others),
        *conditions.section(analysis),
    ]
    goal = "" if analysis.goal == "sum" else f", {analysis.goal}"
    return Document(f"Conflict-free V2V allocation: benchmark{goal}", _subtitle(analysis), blocks)


def _subtitle(analysis: Analysis) -> str:
    text = (
        f"{counted(len(analysis.records), 'run')} of {counted(len(analysis.tally), 'solver')} on "
        f"{counted(len(analysis.instances), 'instance')}. "
        f"Timed on {conditions_name(analysis.studies[0].conditions)}"
    )
    if others := len(analysis.studies) - 1:
        text += f", and apart from that in {counted(others, 'other setting')}"
    day = max(record.finished_at for record in analysis.records)[:10]
    return f"{day}: {text}." if day else f"{text}."


def _others(studies: Sequence[Study]) -> Iterator[Block]:
    if studies:
        yield Heading("Other machines and limits")
        yield Paragraph(
            "Times from different machines, threads, jobs or limits are never pooled. The sections "
            "above use the setting with the most runs. Here is each of the others."
        )
    for number, study in enumerate(studies, 2):
        yield Heading(conditions_name(study.conditions), 3)
        if number - 1 <= _MOST_PICTURED:
            yield from scaling.main_picture(study, f"scaling-{number}")
        if len(study.ranking) > 1:
            yield ranking.means_table(study.ranking, f"means-{number}")
        if any(claim.evidence for claim in study.claims):
            yield complexity.claims_table(study.claims, f"claims-{number}")
        yield times_table(f"times-{number}", "Median time of every case.", study.timings, True)
