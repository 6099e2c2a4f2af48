"""``v2vmatch simulate``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from v2vmatch import console
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.console import JsonFlag, note, print_json, say
from v2vmatch.road_options import ROAD, exit_for, option, spinner, takes_simulation_flags

if TYPE_CHECKING:
    from v2vmatch.bench.roads.estimate import Estimate
    from v2vmatch.bench.roads.records import Simulation

_WORTH_SAYING = 5  # seconds


@takes_simulation_flags
def command(
    options: SimulationOptions,
    trace: Annotated[
        Path | None,
        typer.Argument(
            help="SUMO floating-car XML or a time,id,x,y table. Without it, the 3GPP freeway.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, option(None, "The folder for the report.", "DIR")] = Path("out/road"),
    allocations: Annotated[
        Path | None, option(None, "Write every allocation to this CSV file.", "FILE")
    ] = None,
    speed: Annotated[
        float | None, option(ROAD, "On the freeway, 70 by default. Slower is denser.", "KM/H")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Allocate every 100 ms on a road, and count the messages that arrive."""
    from v2vmatch.bench.roads.store import as_document
    from v2vmatch.road_output import simulate

    asked = replace(options, trace=trace, speed=speed)
    with spinner("Reading the road") as show:
        simulation = simulate(asked, allocations, out, lambda n: show(f"Period {n:,}"), _announce)
    for line in simulation.notes:
        note(line)
    if as_json:
        print_json(as_document(simulation))
    else:
        _show(simulation)
    note(f"Wrote {out / 'index.html'}")
    exit_for(simulation.outcomes)


def _announce(estimate: "Estimate") -> None:
    if estimate.seconds >= _WORTH_SAYING:
        note(str(estimate))


def _show(simulation: "Simulation") -> None:
    from v2vmatch.formulations.support.wording import duration
    from v2vmatch.reports.document import plain
    from v2vmatch.reports.roads.findings import answers, ratio_text
    from v2vmatch.reports.roads.report import summary
    from v2vmatch.reports.text import printable

    table = Table("scheduler", box=None, pad_edge=False)
    for heading in ("received", "avoidable losses", "Mbit/s", "longest time"):
        table.add_column(heading, justify="right")
    for outcome in simulation.outcomes:
        ratio = outcome.within_reach.ratio
        table.add_row(
            printable(outcome.scheduler)
            + f" (failed in {outcome.failed:,})" * bool(outcome.failed),
            "–" if ratio is None else ratio_text(ratio),
            f"{outcome.within_reach.avoidable:,}" if outcome.answered else "–",
            f"{outcome.achieved_rate.mean / 1e6:.2f}" if outcome.answered else "–",
            duration(outcome.seconds.maximum, 2),
        )
    say(f"{printable(summary(simulation))}\n")
    console.out.print(table)
    for answer in answers(simulation):
        say("\n" + printable(f"{answer.question} {answer.headline}."))
        say(printable(plain(answer.detail)))
