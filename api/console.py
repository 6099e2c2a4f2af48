"""What all commands share: exit codes, and output that never reads users' text as markup."""

import json
import os
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer
from rich.console import Console


class Exit(IntEnum):
    FINE = 0
    PROOF_FAILS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_ANSWER = 4


class GuardedStream:
    """A standard stream that drops its output once it fails, and keeps the error.

    So a command still writes its files after ``| head`` has closed the pipe.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.error = error
        # Python flushes the stream once more when it exits, and would print the error.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


PartialFlag = Annotated[
    bool,
    typer.Option("--partial", help="Serve as many vehicles as possible, then take the best sum."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str) -> None:
    """One unwrapped line of the answer, on standard output."""
    out.print(text, soft_wrap=True)


def note(text: str) -> None:
    """One unwrapped line on standard error."""
    err.print(text, soft_wrap=True)


def print_json(document: object) -> None:
    """Strict JSON on standard output."""
    print(json.dumps(document, allow_nan=False))


def left_out(vehicles: int, unserved: Sequence[object]) -> str:
    """A sentence on whom a partial allocation serves."""
    names = ", ".join(map(repr, unserved[:12])) + ", …" * (len(unserved) > 12)
    served = f"It serves {vehicles - len(unserved)} of {vehicles} vehicles"
    return f"{served}, and leaves out {names}." if unserved else f"{served}."
