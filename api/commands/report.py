"""``v2vmatch report``: a page, tables and figures from stored results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from v2vmatch.console import Exit, JsonFlag, note, print_json, say
from v2vmatch.formulations.errors import InputError
from v2vmatch.sweeps import write_reports

if TYPE_CHECKING:
    from v2vmatch.bench.analysis.records.timings import Study


def _speedup(study: "Study") -> dict[str, object] | None:
    """The factor of the opening answer."""
    if study.lead:
        names, ratio, instances = list(study.lead.times), study.lead.ratio, study.lead.instances
    elif len(ranks := study.ranking) > 1 and not (ranks[1].failed or study.wall_leader):
        names, ratio, instances = [r.solver for r in ranks], ranks[1].ratio, ranks[1].instances
    else:
        return None
    low, high = ratio.interval or (None, None)
    pair = {"solver": names[0], "against": names[1], "instances": instances}
    return {"value": ratio.value, "low": low, "high": high} | pair


def command(
    sources: Annotated[
        list[Path],
        typer.Argument(
            help="Results folders, results.jsonl files or pytest-benchmark JSON, oldest first.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path | None, typer.Option("--out", help="For the report; by default the results folder.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a report from stored results. Two sources are set side by side."""
    from v2vmatch.bench.sweep.records import agree
    from v2vmatch.reports.sweep.answers import answers
    from v2vmatch.reports.text import printable

    if out is None:
        if len(sources) != 1 or sources[0].is_file():
            raise InputError("Name a folder for the report with --out.")
        out = sources[0]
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
        found = {"report": str(page), "agree": agree(records), "busy": bool(first.busy)}
        speedup = _speedup(first.studies[0])
        print_json(found | {"speedup": speedup, "claims": claims, "regressed": slower})
    if any(record.wrong for record in records):
        raise typer.Exit(Exit.PROOF_FAILS)
