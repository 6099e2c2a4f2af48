"""``v2vmatch report``: a page, tables and figures from stored results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from v2vmatch.console import Exit, JsonFlag, note, print_json, say

if TYPE_CHECKING:
    from v2vmatch.bench.analysis.records import Analysis
    from v2vmatch.reports.document import Answer


def write_report(sources: list[Path], out: Path) -> Path:
    """Report on results folders and pytest-benchmark files. Returns the path of the page."""
    return _write(sources, out)[0]


def _write(sources: list[Path], out: Path) -> tuple[Path, "Analysis", list["Answer"]]:
    from v2vmatch.bench.analysis.analyse import analyse
    from v2vmatch.bench.analysis.sources import read_sources
    from v2vmatch.reports.render import check_folder, render
    from v2vmatch.reports.sweep.answers import answers
    from v2vmatch.reports.sweep.page import compose

    check_folder(out)
    analysis = analyse(read_sources(sources))
    return render(compose(analysis), out), analysis, answers(analysis)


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
    from v2vmatch.reports.text import printable

    page, analysis, answers = _write(sources, out)
    agree = not any(record.wrong for record in analysis.records)
    for line in analysis.notes:
        note(printable(line))
    if as_json:
        claims = {claim.name: claim.verdict.value for claim in analysis.studies[0].claims}
        slower = {name for comparison in analysis.comparisons for name in comparison.regressed}
        print_json(
            {"report": str(page), "agree": agree, "claims": claims, "regressed": sorted(slower)}
        )
    else:
        for answer in answers:
            say(printable(f"{answer.question} {answer.headline}."))
        say(printable(f"Report: {page}"))
    if not agree:
        raise typer.Exit(Exit.PROOF_FAILS)
