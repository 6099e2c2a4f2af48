"""What all commands share: exit codes, and output that never reads users' text as markup."""

import json
from enum import IntEnum
from typing import Annotated

import typer
from rich.console import Console


class Exit(IntEnum):
    FINE = 0
    PROOF_FAILS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_ANSWER = 4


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
