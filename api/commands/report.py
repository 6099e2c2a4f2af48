"""``v2vmatch report``: a page, tables and figures from stored results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from v2vmatch.console import Exit, JsonFlag, note, print_json, say

if TYPE_CHECKING:
    from v2vmatch.bench.analysis.records.analysis import Analysis


class Report(NamedTuple):
    page: Path
    analysis: "Analysis"


def write_reports(sources: list[Path], out: Path) -> dict[str, Report]:
    """A report for each goal in the sources. The first goes in ``out``, the others below it."""
    from v2vmatch.bench.analysis.analyse import analyse_by_goal
    from v2vmatch.bench.analysis.sources import read_sources
    from v2vmatch.reports.render import check_folder, render
    from v2vmatch.reports.sweep.page import compose

    check_folder(out)
    first, *others = analyse_by_goal(read_sources(sources))
    elsewhere = (f"The {a.goal} runs have their own report: {a.goal}/index.html." for a in others)
    folders = [(replace(first, notes=(*first.notes, *elsewhere)), out)]
    folders += [(analysis, out / analysis.goal) for analysis in others]
    return {a.goal: Report(render(compose(a), folder), a) for a, folder in folders}


def command(
    sources: Annotated[
        list[Path],
        typer.Argument(
            help="Results folders, results.jsonl files or pytest-benchmark JSON, oldest first.",
            show_default=False,
        ),
    ],
    out: Annotated[Path, typer.Option("--out", help="The folder for the report.")],
    as_json: JsonFlag = False,
) -> None:
    """Write a report from stored results. Two sources are set side by side."""
    from v2vmatch.bench.sweep.records import agree
    from v2vmatch.reports.sweep.answers import answers
    from v2vmatch.reports.text import printable

    reports = list(write_reports(sources, out).values())
    records = [record for _, analysis in reports for record in analysis.records]
    for page, analysis in reports:
        for line in analysis.notes:
            note(printable(line))
        if not as_json:
            for answer in answers(analysis):
                say(printable(f"{answer.question} {answer.headline}."))
            say(printable(f"Report: {page}"))
    if as_json:
        page, first = reports[0]
        claims = {claim.name: claim.verdict.value for claim in first.studies[0].claims}
        slower = sorted({n for _, a in reports for c in a.comparisons for n in c.regressed})
        print_json(
            {"report": str(page), "agree": agree(records), "claims": claims, "regressed": slower}
        )
    if any(record.wrong for record in records):
        raise typer.Exit(Exit.PROOF_FAILS)
