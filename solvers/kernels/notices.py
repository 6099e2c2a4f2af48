"""What the user is told about compiling, and a way to forbid it. This does not import Numba."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MAY_COMPILE = ContextVar("may_compile", default=True)
said: set[str] = set()  # a worker process can start from its parent's


class NotCachedError(Exception):
    """A kernel would have to be compiled, and the caller would rather not wait."""


@contextmanager
def only_from_cache() -> Iterator[None]:
    """Raise ``NotCachedError`` where a kernel would be compiled."""
    token = _MAY_COMPILE.set(False)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(token)


def before_compiling() -> None:
    if not _MAY_COMPILE.get():
        raise NotCachedError


def say_once(text: str) -> None:
    if text not in said:
        said.add(text)
        print(f"v2vmatch: {text}", file=sys.stderr, flush=True)


def say_uncompiled(reason: str) -> None:
    say_once(f"{reason}, so the solvers run uncompiled: just as exact, but much slower.")
