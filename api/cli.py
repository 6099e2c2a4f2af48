"""The command line: one command for each module of ``v2vmatch.commands``."""

import errno
import importlib
import io
import pkgutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import metadata
from typing import Annotated, TextIO

import typer

from v2vmatch import commands
from v2vmatch.console import Exit, GuardedStream, note, say
from v2vmatch.formulations.errors import InputError
from v2vmatch.help import Command, Group

app = typer.Typer(
    cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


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
    app.command(_module.name, cls=Command)(
        importlib.import_module(f"{commands.__name__}.{_module.name}").command
    )


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input, and output that cannot be written, give one line and exit 2."""
    output, errors = _guarded(sys.stdout), _guarded(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            _run(arguments)
        except SystemExit:
            output = output.answer
            output.flush()
            if output.error is None or isinstance(output.error, BrokenPipeError):
                raise
            note(f"error: cannot write to standard output: {output.error.strerror}.")
            sys.exit(Exit.BAD_INPUT)


def _guarded(stream: TextIO | None) -> GuardedStream:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")  # for terminals that lack "×"
    return GuardedStream(stream or io.StringIO())


def _run(arguments: list[str] | None) -> None:
    try:
        app(arguments, prog_name="v2vmatch")
    except InputError as error:
        note(f"error: {error}")
        sys.exit(Exit.BAD_INPUT)
    except MemoryError:
        note("error: the machine ran out of memory. Try a smaller instance.")
        sys.exit(Exit.NO_ANSWER)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        note(f"error: cannot write {error.filename or 'a file'}: {error.strerror}.")
        sys.exit(Exit.BAD_INPUT)
