"""Tells the supervisor of imports and Numba compilation, which count against no limit or timing.

No warm-up reaches all of them: what a solver loads can depend on the size and on the data.
"""

import sys
from contextlib import suppress
from functools import cache

from v2vmatch.bench.sweep.worker.description import module_hashes
from v2vmatch.bench.sweep.worker.serving import tell


class Watch:
    """An import hook that finds nothing, and a listener to Numba's compiler.

    Attributes
    ----------
    count
        How many imports and compilations there have been.
    """

    def __init__(self) -> None:
        self.count = 0
        self._sought: set[str] = set()
        self._depth = 0

    def find_spec(self, name: str, *_: object) -> None:
        # A missing module may be sought again and again, which must not keep a hang alive.
        if name not in self._sought:
            self._sought.add(name)
            tell("modules", module_hashes([name]))  # now, since the run may be killed later
            self._loaded()

    def compiling(self, starts: bool) -> None:
        self._depth += 1 if starts else -1
        if starts and self._depth == 1:
            tell("compiling")
        self._loaded()

    def _loaded(self) -> None:
        self.count += 1
        if self._depth == 0:
            tell("loaded")


def current_hashes(modules: list[str]) -> dict[str, str]:
    """Finding a module imports its package, so that must happen under the watch too."""
    watch()
    return module_hashes(modules)


@cache
def watch() -> Watch:
    """The watch of this process, which the first call sets up."""
    found = Watch()
    with suppress(ImportError, OSError, AttributeError):  # a broken Numba compiles nothing
        _listen_to_numba(found)
    sys.meta_path.insert(0, found)
    return found


def _listen_to_numba(found: Watch) -> None:
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            found.compiling(True)

        def on_end(self, _: object) -> None:
            found.compiling(False)

    event.register("numba:compiler_lock", Listener())
