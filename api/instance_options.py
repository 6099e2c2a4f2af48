"""The flags of every command that reads an instance, declared once."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from v2vmatch.console import note
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.files.formats import reading
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.rates import BANDWIDTH

InstanceFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="CSV, xlsx, .npy, .npz, .mat, JSON, OR-Library or DIMACS; - for standard input.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class Reader:
    """Reads instances as the flags say, and tells on standard error what it understood."""

    options: ReadOptions = field(default_factory=ReadOptions)

    def __call__(self, path: Path | str) -> Instance:
        found = reading.read(path, self.options)
        note(found.summary())
        for line in found.notes:
            note(f"  {line}")
        return found.instance


def _flag(
    name: str, kind: Any, text: str, *spellings: str, default: Any = None, metavar: str = ""
) -> inspect.Parameter:
    option = typer.Option(
        *spellings or [f"--{name}"],
        help=text,
        metavar=metavar or None,
        show_default=False,
        rich_help_panel="Reading the file",
    )
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )


_TEXT, _SWITCH = str | None, bool | None
_FLAGS = (
    _flag("subchannels", int | None, "Columns of a matrix in each subframe.", metavar="K"),
    _flag("column_order", _TEXT, "numpy: column a*K + k. matlab: k*S + a.", "--column-order"),
    _flag("minimize", _SWITCH, "The sense, whatever the file says.", "--minimize/--maximize"),
    _flag("missing", str, "forbid: an empty or NaN cell forbids its edge.", default="error"),
    _flag("values", _TEXT, "What the numbers are: rate, weight, cost, sinr or sinr_db."),
    _flag("bandwidth", float, "For SINR; 1.26e6 by default.", default=BANDWIDTH, metavar="HZ"),
    _flag("variable", _TEXT, "The array or sheet.", "--variable", "--sheet", metavar="NAME"),
    _flag("header", _SWITCH, "The first row holds labels.", "--header/--no-header"),
    _flag("names", _SWITCH, "The first column names the vehicles.", "--names/--no-names"),
    _flag("layout", _TEXT, "wide, long or orlib."),
    _flag("decimal", _TEXT, "The decimal mark: . or ,"),
    _flag("encoding", _TEXT, "Such as cp1252."),
)


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags in place of its parameter ``read``, a ``Reader``."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        flags = {flag.name: given.pop(flag.name) for flag in _FLAGS}
        sense = {True: "min", False: "max", None: None}[flags.pop("minimize")]
        command(read=Reader(ReadOptions(sense=sense, **flags)), **given)

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [*(parameter for name, parameter in own.items() if name != "read"), *_FLAGS]
    with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
