"""The command line: one command for each module of ``v2vmatch.commands``."""

import importlib
import io
import pkgutil
import sys
from importlib import metadata
from typing import Annotated

import typer

from v2vmatch import commands
from v2vmatch.console import Exit, note, say
from v2vmatch.formulations.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"v2vmatch {metadata.version('v2vmatch')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Conflict-free V2V resource allocation: exact solvers, proofs and benchmarks."""


for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(
        importlib.import_module(f"{commands.__name__}.{_module.name}").command
    )


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and turn bad input into one line and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for terminals that lack "×"
    try:
        app(arguments, prog_name="v2vmatch")
    except InputError as error:
        note(f"error: {error}")
        sys.exit(Exit.BAD_INPUT)
    except MemoryError:
        note("error: the machine ran out of memory. Try a smaller instance.")
        sys.exit(Exit.NO_ANSWER)
