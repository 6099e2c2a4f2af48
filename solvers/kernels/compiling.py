"""How kernels are compiled and cached."""

import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import caching, event, serialize

from v2vmatch.solvers.kernels.codes import NotCachedError

Function = TypeVar("Function", bound=Callable[..., Any])

INT, FLOAT = types.int64, types.float64
_MAY_COMPILE = ContextVar("may_compile", default=True)


typed: Callable[[int], int] = cast(Any, np.int64)  # or a step is compiled anew for each constant


def reads(dtype: Any, dimensions: int = 1) -> Any:
    """The type of a C-ordered array that a kernel only reads."""
    return types.Array(dtype, dimensions, "C", readonly=True)


def writes(dtype: Any, dimensions: int = 1) -> Any:
    """The type of a C-ordered array that a kernel fills."""
    return types.Array(dtype, dimensions, "C")


def step(function: Function) -> Function:
    """A small part of a kernel. It allocates nothing, so it skips reference counting."""
    return _part(function, _nrt=False, forceinline=True)


def pasted(function: Function) -> Function:
    """A step that is pasted into its caller's source, and not compiled by itself.

    Each level of calls compiles all below it once more, so this suits the top levels. A step that
    returns part of an array needs it too.
    """
    return cast(Function, numba.njit(inline="always")(function))


def routine(function: Function) -> Function:
    """A step that is too large to be copied into its callers."""
    return _part(function, _nrt=False, forceinline=False)


def _part(function: Function, **options: bool) -> Function:
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **wrappers, **options)(function))


def kernel(*arguments: Any) -> Callable[[Function], Function]:
    """Compile at import, or load from the cache, so that no timing includes either."""

    def decorate(function: Function) -> Function:
        # Numba only watches the kernel's own file. The digest in the cache's file name
        # also retires it when a step in another file changes.
        function.__qualname__ += f"_{_sources_digest()}"
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        with event.install_listener("numba:compile", _Announcer()):
            try:
                compiled = numba.njit(**options)(function)
                compiled._cache = _Cache(function)  # as cache=True does, with Numba's own class
                compiled.compile(arguments)
                compiled.disable_compile()
            except (RuntimeError, OSError):  # there is no folder to write a cache to
                _say_once("no cache folder is writable; set NUMBA_CACHE_DIR to compile only once.")
                compiled = numba.njit(arguments, **options)(function)
        return cast(Function, compiled)

    return decorate


@cache
def _sources_digest() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:8]


@cache
def _say_once(text: str) -> None:
    print(f"v2vmatch: {text}", file=sys.stderr, flush=True)


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Machine code with a checksum: damage that still unpickles would crash the process."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        stored = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(stored), stored

    def rebuild(self, context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, stored = payload
        if zlib.crc32(stored) != checksum:
            raise ValueError("The checksum differs.")
        return super().rebuild(context, pickle.loads(stored))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, but a damaged entry counts as a missing one."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            _say_once(f"the cache in {self.cache_path} is damaged; compiling again.")
            self.flush()
            return None


@contextmanager
def only_from_cache() -> Iterator[None]:
    """Raise ``NotCachedError`` where a kernel would be compiled."""
    token = _MAY_COMPILE.set(False)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(token)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if not _MAY_COMPILE.get():
            raise NotCachedError
        _say_once("compiling the solver for this machine; later runs load it from the cache.")

    def on_end(self, _: object) -> None:
        pass
