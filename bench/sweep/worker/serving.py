"""The inside of a worker process: it calls the functions that it is sent, one at a time."""

import os
import pickle
import sys
from typing import IO, Any

from v2vmatch.formulations.errors import InputError

_replies: list[IO[bytes]] = []


def tell(kind: str, value: Any = None) -> None:
    """Send a message to the supervisor."""
    for stream in _replies:
        stream.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        stream.flush()


def serve() -> None:
    """Answer requests until the supervisor closes the pipe."""
    # The pipes move out of the way, so that a solver may print or read without harm.
    requests = os.fdopen(os.dup(0), "rb")
    _replies.append(os.fdopen(os.dup(1), "wb"))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    while True:
        try:
            function, arguments = pickle.load(requests)
        except EOFError:
            sys.exit()
        try:
            tell("value", function(*arguments))
        except InputError as error:
            tell("refused", str(error))
        except MemoryError:
            tell("memory", "It asked for more memory than the machine has.")
        except (Exception, SystemExit) as error:
            tell("crash", f"It raised {type(error).__name__}: {error}")
