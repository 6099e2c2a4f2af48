"""What the commands ``simulate`` and ``campaign`` share: their flags, progress and exit codes."""

import functools
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from rich.progress import Progress, SpinnerColumn

from v2vmatch import console
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.formulations.errors import InputError

if TYPE_CHECKING:
    from v2vmatch.bench.roads.records import SchedulerTotals

ROAD, _GRID, _RADIO = "The road", "Resources and clusters", "The radio"
_RECEPTION, _MODE4 = "The scheduler reception", "The schedulers mode4 and mode2"
_DEFAULT = SimulationOptions()
Number = TypeVar("Number")


def option(panel: str | None, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def _flags(
    *,
    scheduler: Annotated[
        list[str] | None,
        option(
            None,
            "Repeat it to choose the line-up: greedy, random, reuse-distance, in-turns, mode4, "
            "mode2 (not validated), reception, reception-positions, reception-old-positions, "
            "a solver such as auto, or module:function.",
            "NAME",
        ),
    ] = None,
    solver: Annotated[
        str | None,
        option(None, "Maximizes the sum rate: auto, or lagrangian with --overlap.", "NAME"),
    ] = None,
    time_limit: Annotated[
        float | None, option(None, "For the solver, in each period.", "SECONDS")
    ] = None,
    seed: Annotated[
        int, option(None, "For the drop, the channel and the baselines.", "N")
    ] = _DEFAULT.seed,
    periods: Annotated[
        int | None, option(ROAD, "Stop after so many. The freeway has 100 by default.", "N")
    ] = None,
    skip: Annotated[
        float, option(ROAD, "Leave out the start, from the first position on.", "SECONDS")
    ] = _DEFAULT.skip,
    coordinates: Annotated[
        str | None, option(ROAD, "What a trace's x and y are: metres or degrees.", "UNIT")
    ] = None,
    decimal: Annotated[str | None, option(ROAD, "A table's decimal mark: . or ,", "MARK")] = None,
    encoding: Annotated[str | None, option(ROAD, "A table's, such as cp1252.", "NAME")] = None,
    columns: Annotated[
        str | None, option(ROAD, "A table's, as in time=1,id=2,x=3,y=4.", "NAMES")
    ] = None,
    subframes: Annotated[int, option(_GRID, "In each period.", "N")] = _DEFAULT.subframes,
    subchannels: Annotated[int, option(_GRID, "In each subframe.", "K")] = _DEFAULT.subchannels,
    cluster_size: Annotated[
        int | None, option(_GRID, "The most vehicles in a cluster, up to the subframes.", "N")
    ] = None,
    overlap: Annotated[
        float,
        option(_GRID, "The most of a full cluster that others hold too, such as 0.3.", "SHARE"),
    ] = _DEFAULT.overlap,
    path_loss: Annotated[
        str,
        option(
            _RADIO,
            "winner-b1, highway, urban, urban-blocked or module:function.",
            "NAME",
        ),
    ] = str(_DEFAULT.path_loss),
    power: Annotated[
        float, option(_RADIO, "Every scheduler's sending power.", "DBM")
    ] = _DEFAULT.power,
    reach: Annotated[
        float, option(_RADIO, "Within which a message matters.", "METRES")
    ] = _DEFAULT.reach,
    awareness_range: Annotated[
        float, option(_RADIO, "For inter-reception time, data age and blind spots.", "METRES")
    ] = _DEFAULT.awareness_range,
    threshold: Annotated[
        float | None, option(_RADIO, "The SINR that decodes a message, 1.5 by default.", "DB")
    ] = None,
    power_levels: Annotated[
        str | None, option(_RECEPTION, "Sending powers to choose from, such as 23,17,13.", "DBM")
    ] = None,
    rounds: Annotated[
        int, option(_RECEPTION, "Visits to each cluster in a period.", "N")
    ] = _DEFAULT.rounds,
    keep_probability: Annotated[
        float, option(_MODE4, "To keep a resource when the counter ends.", "P")
    ] = _DEFAULT.keep_probability,
    counter: Annotated[
        str | None, option(_MODE4, "Messages until it ends, 5,15 by default.", "FEWEST,MOST")
    ] = None,
    sensing_window: Annotated[
        int | None, option(_MODE4, "1000, or 1100 for mode2. With 0, picks are random.", "MS")
    ] = None,
    rsrp_threshold: Annotated[
        float | None,
        option(_MODE4, "Stronger reservations are respected: -110, or -126 for mode2.", "DBM"),
    ] = None,
    candidate_share: Annotated[
        float, option(_MODE4, "Of all resources, to pick from.", "SHARE")
    ] = _DEFAULT.candidate_share,
) -> None:
    """Only its signature is used."""


def takes_simulation_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags above in place of its parameter ``options``."""
    shared = inspect.signature(_flags).parameters

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        flags = {name: given.pop(name) for name in shared}
        flags["schedulers"] = flags.pop("scheduler") or None
        flags["power_levels"] = numbers("power levels", flags["power_levels"], float, "23,17,13")
        flags["counter"] = numbers("counter", flags["counter"], int, "5,15")
        command(options=SimulationOptions(**flags), **given)

    own = [p for name, p in inspect.signature(command).parameters.items() if name != "options"]
    parameters = [*own, *shared.values()]
    with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def numbers(
    name: str, text: str | None, read: Callable[[str], Number], example: str
) -> list[Number] | None:
    try:
        return None if text is None else [read(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name}: found {text!r}. Give numbers such as {example}.") from None


@contextmanager
def spinner(text: str) -> Iterator[Callable[[str], None]]:
    """A line of progress in a terminal, and the function that changes it."""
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
    task = progress.add_task(text)
    with progress:
        yield lambda line: progress.update(task, description=line)


def exit_for(outcomes: Sequence["SchedulerTotals"]) -> None:
    """End with the code of the worst failure, if there is one."""
    if any(outcome.rejected for outcome in outcomes):
        raise typer.Exit(console.Exit.PROOF_FAILS)
    if any(outcome.unanswered for outcome in outcomes):
        raise typer.Exit(console.Exit.NO_ANSWER)
