"""What all commands share: exit codes, and output that never reads users' text as markup."""

import json
import os
import sys
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer
from rich.console import Console

from v2vmatch.formulations.check.objective import CHOICES, OBJECTIVES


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
        self.answer = self  # where the command's answer goes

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

    def reserve(self) -> None:
        """Keep standard output for ``answer``, and send all else to standard error from now on.

        Moving the descriptor covers child processes and C libraries too. It is never moved back,
        since their buffers may empty only at exit.
        """
        self.flush()
        if self._stream is sys.__stdout__:
            self.answer = GuardedStream(os.fdopen(os.dup(1), "w"))
            os.dup2(2 if sys.__stderr__ else os.open(os.devnull, os.O_WRONLY), 1)
        else:  # a caller of ``main`` captures the output
            self.answer, self._stream = GuardedStream(self._stream), sys.stderr

    def _give_up(self, error: OSError) -> None:
        self.error = error
        # Python flushes the stream once more when it exits, and would print the error.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


def _reserve_output(as_json: bool) -> bool:
    if as_json and isinstance(sys.stdout, GuardedStream):
        sys.stdout.reserve()
    return as_json


ObjectiveFlag = Annotated[
    str,
    typer.Option(
        metavar="|".join(CHOICES),
        help=" ".join(f"{name}: {OBJECTIVES[name].goal}." for name in CHOICES),
    ),
]
PartialFlag = Annotated[
    bool,
    typer.Option("--partial", help="Serve as many vehicles as possible, then take the best sum."),
]
JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print one JSON object.", callback=_reserve_output)
]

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
    print(json.dumps(document, allow_nan=False), file=getattr(sys.stdout, "answer", None))
