"""``v2vmatch campaign``."""

from pathlib import Path
from typing import Annotated

import typer

from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.console import JsonFlag, note, print_json, say
from v2vmatch.road_options import ROAD, exit_for, numbers, option, spinner, takes_simulation_flags


@takes_simulation_flags
def command(
    options: SimulationOptions,
    traces: Annotated[
        list[Path] | None,
        typer.Argument(metavar="TRACE", help="Files of positions.", show_default=False),
    ] = None,
    speeds: Annotated[
        str | None,
        typer.Option(
            "--speeds",
            "--speed",
            help="A freeway for each. Without a trace, 30,70,140 by default.",
            metavar="KM/H",
            rich_help_panel=ROAD,
        ),
    ] = None,
    seeds: Annotated[int, option(None, "So many on each road, from --seed on.", "N")] = 5,
    jobs: Annotated[int, option(None, "Runs at once, each in its own process.", "N")] = 1,
    out: Annotated[
        Path, option(None, "The folder for the table and the report. It resumes from there.", "DIR")
    ] = Path("out/campaign"),
    as_json: JsonFlag = False,
) -> None:
    """Simulate each road with several seeds, and draw reception against density."""
    from v2vmatch.bench.campaign.plan import planned
    from v2vmatch.bench.campaign.table import FILE_NAME
    from v2vmatch.reports.document import plain
    from v2vmatch.reports.roads.campaign import answers, notes
    from v2vmatch.reports.text import printable
    from v2vmatch.road_output import campaign

    plan = planned(traces, numbers("speeds", speeds, float, "30,70,140"), seeds, jobs, options)
    total = len(plan.roads) * len(plan.seeds)
    try:
        with spinner("Simulating") as show:
            found = campaign(
                plan,
                out,
                lambda n: show(f"{n:,} of {total:,} runs done"),
                lambda text, _: note(text),
            )
    except KeyboardInterrupt:
        note("Stopped. The same command resumes after the runs that are done.")
        raise
    for line in notes(found):
        note(printable(line))
    page, table = out / "index.html", out / FILE_NAME
    if as_json:
        print_json({"page": str(page), "table": str(table), "rows": found.rows()})
    else:
        for answer in answers(found):
            say(printable(f"{answer.question} {answer.headline}."))
            say(printable(f"  {plain(answer.detail)}"))
    outcomes = [totals for runs in found.runs.values() for run in runs for totals in run.outcomes]
    for name, fault in {each.scheduler: each.fault for each in outcomes if each.failed}.items():
        note(printable(f"{name}: {fault}"))
    note(f"Wrote {table} and {page}")
    exit_for(outcomes)
