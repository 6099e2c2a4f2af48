"""``v2vmatch simulate``."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.table import Table

from v2vmatch import console
from v2vmatch.console import Exit, JsonFlag, note, print_json, say
from v2vmatch.formulations.errors import InputError

if TYPE_CHECKING:
    from v2vmatch.bench.roads.records import Simulation

_ROAD, _GRID, _RADIO = "The road", "Resources and clusters", "The radio"


def _option(panel: str | None, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def command(
    trace: Annotated[
        Path | None,
        typer.Argument(
            help="SUMO floating-car XML or a time,id,x,y table. Without it, the 3GPP freeway.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, _option(None, "The folder for the report.", "DIR")] = Path("out/road"),
    solver: Annotated[
        str | None,
        _option(None, "Maximizes the sum rate: auto, or lagrangian with --overlap.", "NAME"),
    ] = None,
    time_limit: Annotated[
        float | None, _option(None, "For the solver, in each period.", "SECONDS")
    ] = None,
    seed: Annotated[int, _option(None, "For the drop, the channel and the baselines.", "N")] = 0,
    as_json: JsonFlag = False,
    periods: Annotated[
        int | None, _option(_ROAD, "Stop after so many. The freeway has 100 by default.", "N")
    ] = None,
    speed: Annotated[
        float | None, _option(_ROAD, "On the freeway, 70 by default. Slower is denser.", "KM/H")
    ] = None,
    coordinates: Annotated[
        str | None, _option(_ROAD, "What a trace's x and y are: metres or degrees.", "UNIT")
    ] = None,
    decimal: Annotated[str | None, _option(_ROAD, "A table's decimal mark: . or ,", "MARK")] = None,
    encoding: Annotated[str | None, _option(_ROAD, "A table's, such as cp1252.", "NAME")] = None,
    columns: Annotated[
        str | None, _option(_ROAD, "A table's, as in time=1,id=2,x=3,y=4.", "NAMES")
    ] = None,
    subframes: Annotated[int, _option(_GRID, "In each period.", "N")] = 100,
    subchannels: Annotated[int, _option(_GRID, "In each subframe.", "K")] = 7,
    cluster_size: Annotated[
        int | None, _option(_GRID, "The most vehicles in a cluster, up to the subframes.", "N")
    ] = None,
    overlap: Annotated[
        float,
        _option(_GRID, "The most of a full cluster that others hold too, such as 0.3.", "SHARE"),
    ] = 0.0,
    path_loss: Annotated[
        str,
        _option(
            _RADIO,
            "winner-b1, highway, urban, urban-blocked or module:function.",
            "NAME",
        ),
    ] = "winner-b1",
    reach: Annotated[float, _option(_RADIO, "Within which a message matters.", "METRES")] = 160.0,
    threshold: Annotated[
        float | None, _option(_RADIO, "The SINR that decodes a message, 1.5 by default.", "DB")
    ] = None,
) -> None:
    """Allocate every 100 ms on a road, and count the messages that arrive."""
    from v2vmatch.bench.roads.road import Road
    from v2vmatch.bench.roads.simulation import simulate
    from v2vmatch.instances.roads.path_loss import find_model
    from v2vmatch.instances.roads.radio import THRESHOLD_DB
    from v2vmatch.instances.roads.scenario import Scenario
    from v2vmatch.instances.roads.traces.positions import Trace

    if trace is None and (coordinates or decimal or encoding or columns):
        raise InputError(
            "--columns, --coordinates, --decimal and --encoding describe a trace. Name one."
        )
    source = None if trace is None else Trace(trace, coordinates, decimal, encoding, columns)
    road, size = Road(source, periods, speed), subframes if cluster_size is None else cluster_size
    decodes = THRESHOLD_DB if threshold is None else threshold
    model = find_model(path_loss)
    scenario = Scenario(subframes, subchannels, size, overlap, model, reach, decodes, seed)
    _check_folder(out)
    with console.err.status("Reading the road") as status:
        simulation = simulate(
            road, scenario, solver, time_limit, lambda done: status.update(f"Period {done:,}")
        )
    for line in source.notes if source else ():
        note(line)
    _deliver(simulation, out, as_json)


def _check_folder(out: Path) -> None:
    """Refuse before the run, which may be long, a folder that cannot take its results."""
    from v2vmatch.bench.roads.store import FILE_NAME, read_simulation
    from v2vmatch.reports.render import check_folder

    try:
        check_folder(out)
        nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{out}: cannot write there: {error.strerror}. Name another.") from None
    if (out / FILE_NAME).exists():
        read_simulation(out)  # only a record of ours is replaced


def _deliver(simulation: "Simulation", out: Path, as_json: bool) -> None:
    from v2vmatch.bench.roads.store import as_document, write_simulation
    from v2vmatch.reports.render import render
    from v2vmatch.reports.roads.report import road_report

    write_simulation(simulation, out)
    page = render(road_report(simulation), out)
    if as_json:
        print_json(as_document(simulation))
    else:
        _show(simulation)
    note(f"Wrote {page}")
    if any(outcome.rejected for outcome in simulation.outcomes):
        raise typer.Exit(Exit.PROOF_FAILS)
    if any(outcome.unanswered for outcome in simulation.outcomes):
        raise typer.Exit(Exit.NO_ANSWER)


def _show(simulation: "Simulation") -> None:
    from v2vmatch.formulations.support.wording import duration
    from v2vmatch.reports.document import plain
    from v2vmatch.reports.roads.findings import answers, ratio_text
    from v2vmatch.reports.roads.report import summary
    from v2vmatch.reports.text import printable

    table = Table("scheduler", box=None, pad_edge=False)
    for heading in ("received", "planned Mbit/s", "achieved Mbit/s", "longest time"):
        table.add_column(heading, justify="right")
    for outcome in simulation.outcomes:
        ratio = outcome.within_reach.ratio
        table.add_row(
            printable(outcome.scheduler),
            "–" if ratio is None else ratio_text(ratio),
            f"{outcome.planned_rate.mean / 1e6:.2f}",
            f"{outcome.achieved_rate.mean / 1e6:.2f}",
            duration(outcome.seconds.maximum, 2),
        )
    say(f"{printable(summary(simulation))}\n")
    console.out.print(table)
    for answer in answers(simulation):
        say("\n" + printable(f"{answer.question} {answer.headline}."))
        say(printable(plain(answer.detail)))
