"""``v2vmatch simulate``."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from rich.progress import Progress, SpinnerColumn
from rich.table import Table

from v2vmatch import console
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.console import Exit, JsonFlag, note, print_json, say
from v2vmatch.formulations.errors import InputError

if TYPE_CHECKING:
    from v2vmatch.bench.roads.records import Simulation

_ROAD, _GRID, _RADIO = "The road", "Resources and clusters", "The radio"
_RECEPTION, _MODE4 = "The scheduler reception", "The schedulers mode4 and mode2"
_DEFAULT = SimulationOptions()
Number = TypeVar("Number")


def _option(panel: str | None, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def command(
    context: typer.Context,
    trace: Annotated[
        Path | None,
        typer.Argument(
            help="SUMO floating-car XML or a time,id,x,y table. Without it, the 3GPP freeway.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, _option(None, "The folder for the report.", "DIR")] = Path("out/road"),
    scheduler: Annotated[
        list[str] | None,
        _option(
            None,
            "Repeat it to choose the line-up: greedy, random, reuse-distance, in-turns, mode4, "
            "mode2 (not validated), reception, reception-positions, reception-old-positions, "
            "a solver such as auto, or module:function.",
            "NAME",
        ),
    ] = None,
    allocations: Annotated[
        Path | None, _option(None, "Write every allocation to this CSV file.", "FILE")
    ] = None,
    solver: Annotated[
        str | None,
        _option(None, "Maximizes the sum rate: auto, or lagrangian with --overlap.", "NAME"),
    ] = None,
    time_limit: Annotated[
        float | None, _option(None, "For the solver, in each period.", "SECONDS")
    ] = None,
    seed: Annotated[
        int, _option(None, "For the drop, the channel and the baselines.", "N")
    ] = _DEFAULT.seed,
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
    subframes: Annotated[int, _option(_GRID, "In each period.", "N")] = _DEFAULT.subframes,
    subchannels: Annotated[int, _option(_GRID, "In each subframe.", "K")] = _DEFAULT.subchannels,
    cluster_size: Annotated[
        int | None, _option(_GRID, "The most vehicles in a cluster, up to the subframes.", "N")
    ] = None,
    overlap: Annotated[
        float,
        _option(_GRID, "The most of a full cluster that others hold too, such as 0.3.", "SHARE"),
    ] = _DEFAULT.overlap,
    path_loss: Annotated[
        str,
        _option(
            _RADIO,
            "winner-b1, highway, urban, urban-blocked or module:function.",
            "NAME",
        ),
    ] = str(_DEFAULT.path_loss),
    reach: Annotated[
        float, _option(_RADIO, "Within which a message matters.", "METRES")
    ] = _DEFAULT.reach,
    awareness_range: Annotated[
        float, _option(_RADIO, "For inter-reception time, data age and blind spots.", "METRES")
    ] = _DEFAULT.awareness_range,
    threshold: Annotated[
        float | None, _option(_RADIO, "The SINR that decodes a message, 1.5 by default.", "DB")
    ] = None,
    power_levels: Annotated[
        str | None, _option(_RECEPTION, "Sending powers to choose from, such as 23,17,13.", "DBM")
    ] = None,
    rounds: Annotated[
        int, _option(_RECEPTION, "Visits to each cluster in a period.", "N")
    ] = _DEFAULT.rounds,
    keep_probability: Annotated[
        float, _option(_MODE4, "To keep a resource when the counter ends.", "P")
    ] = _DEFAULT.keep_probability,
    counter: Annotated[
        str | None, _option(_MODE4, "Messages until it ends, 5,15 by default.", "FEWEST,MOST")
    ] = None,
    sensing_window: Annotated[
        int | None, _option(_MODE4, "1000, or 1100 for mode2. With 0, picks are random.", "MS")
    ] = None,
    rsrp_threshold: Annotated[
        float | None,
        _option(_MODE4, "Stronger reservations are respected: -110, or -126 for mode2.", "DBM"),
    ] = None,
    candidate_share: Annotated[
        float, _option(_MODE4, "Of all resources, to pick from.", "SHARE")
    ] = _DEFAULT.candidate_share,
) -> None:
    """Allocate every 100 ms on a road, and count the messages that arrive."""
    flags: dict[str, Any] = context.params | {
        "trace": trace,
        "schedulers": scheduler or None,
        "power_levels": _numbers("power levels", power_levels, float, "23,17,13"),
        "counter": _numbers("counter", counter, int, "5,15"),
    }
    options = SimulationOptions(**{name: flags[name] for name in vars(_DEFAULT)})

    from v2vmatch.road_output import simulate

    # Rich would swap the standard streams, which users' code must find as they are.
    progress = Progress(
        SpinnerColumn(),
        "{task.description}",
        console=console.err,
        transient=True,
        disable=not console.err.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = progress.add_task("Reading the road")
    with progress:
        simulation = simulate(
            options, allocations, out, lambda n: progress.update(task, description=f"Period {n:,}")
        )
    _deliver(simulation, out, as_json)


def _numbers(
    name: str, text: str | None, read: Callable[[str], Number], example: str
) -> list[Number] | None:
    try:
        return None if text is None else [read(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name}: found {text!r}. Give numbers such as {example}.") from None


def _deliver(simulation: "Simulation", out: Path, as_json: bool) -> None:
    from v2vmatch.bench.roads.store import as_document

    for line in simulation.notes:
        note(line)
    if as_json:
        print_json(as_document(simulation))
    else:
        _show(simulation)
    note(f"Wrote {out / 'index.html'}")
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
