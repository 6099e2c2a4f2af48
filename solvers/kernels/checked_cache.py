"""Numba's cache, made to survive damage. It builds on classes that Numba does not promise."""

import pickle
import zlib
from typing import Any

from numba.core import caching, serialize

from v2vmatch.solvers.kernels.notices import before_compiling, say_once


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Machine code with a checksum: damage that still unpickles would crash the process."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        stored = _dumps(super().reduce(compiled))
        return zlib.crc32(stored), stored

    def rebuild(self, context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, stored = payload
        if zlib.crc32(stored) != checksum:
            raise ValueError("The checksum differs.")
        return super().rebuild(context, pickle.loads(stored))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged entry counts as a missing one."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            say_once(f"the cache in {self.cache_path} is damaged; compiling again.")
            self.flush()
            found = None
        if found is None:
            before_compiling()
            say_once("compiling the solver for this machine; later runs load it from the cache.")
        return found


_dumps = serialize.dumps  # looked up now, while the caller can still do without this module


def attach(compiled: Any) -> None:
    """What ``cache=True`` does, with our class."""
    if not hasattr(compiled, "_cache"):
        raise AttributeError("a compiled function has no attribute '_cache'")
    compiled._cache = _Cache(compiled.py_func)
