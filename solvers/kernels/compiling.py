"""How kernels are declared and compiled. Where Numba cannot compile, they stay Python functions."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from v2vmatch.solvers.kernels.notices import before_compiling, say_once, say_uncompiled

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDER = Path(__file__).parent


class _AnyType:
    """Stands in for ``numba.types``, whose values only the compiler reads."""

    def __getattr__(self, _: str) -> "_AnyType":
        return self

    def __call__(self, *_: object, **__: object) -> "_AnyType":
        return self


try:
    import numba
    from llvmlite import binding

    types: Any = numba.types
    WHY_NOT = "NUMBA_DISABLE_JIT is set" if numba.config.DISABLE_JIT else ""
except (ImportError, OSError) as error:
    types, WHY_NOT = _AnyType(), f"Numba cannot be imported ({error})"

INT, FLOAT = types.int64, types.float64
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
    return function if WHY_NOT else cast(Function, numba.njit(inline="always")(function))


def routine(function: Function) -> Function:
    """A step that is too large to be copied into its callers."""
    return _part(function, _nrt=False, forceinline=False)


def _part(function: Function, **options: bool) -> Function:
    if WHY_NOT:
        return function
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **wrappers, **options)(function))


def kernel(*arguments: Any) -> Callable[[Function], Function]:
    """Compile at import, or load from the cache, so that no timing includes either."""

    def decorate(function: Function) -> Function:
        if WHY_NOT:
            say_uncompiled(WHY_NOT)
            return np.errstate(all="ignore")(function)  # compiled code does not warn either
        function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
        try:
            return cast(Function, _cached(function, arguments))
        except (RuntimeError, OSError):  # there is no folder to write a cache to
            before_compiling()
            say_once("no cache folder is writable; set NUMBA_CACHE_DIR to compile only once.")
            return cast(Function, numba.njit(arguments, **_OPTIONS)(function))

    return decorate


def _cached(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    compiled = numba.njit(**_OPTIONS)(function)
    try:
        from v2vmatch.solvers.kernels.checked_cache import attach

        attach(compiled)
    except (ImportError, AttributeError, TypeError) as error:
        before_compiling()
        say_once(f"using Numba's own cache, which does not notice damage, because: {error}")
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    compiled.compile(arguments)
    compiled.disable_compile()
    return compiled


@cache
def _digest(file: Path) -> str:
    """Part of the cache's file names.

    Numba watches only the kernel's own file, and not those of its steps. And it numbers the files
    for different CPUs without a lock, so machines that share a folder could swap their code.
    """
    sources = b"".join(path.read_bytes() for path in sorted(sources_of(file)))
    return hashlib.sha256(sources + _target().encode()).hexdigest()[:12]


def sources_of(file: Path) -> set[Path]:
    """The files of this folder that ``file`` imports, directly or not, and itself if it is one."""
    found, waiting = {file} if file.parent == _FOLDER else set(), [file]
    while waiting:
        new = _imported(waiting.pop()) - found
        found |= new
        waiting += new
    return found


@cache
def _imported(file: Path) -> frozenset[Path]:
    source = file.read_text("utf-8") if file.is_file() else ""
    imports = re.findall(r"solvers\.kernels(\.\w+| import \([^)]*| import .*)", source)
    paths = {_FOLDER / f"{name}.py" for name in re.findall(r"\w+", " ".join(imports))}
    return frozenset(filter(Path.is_file, paths))


@cache
def _target() -> str:
    """All that decides the machine code besides the source."""
    settings = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK")
    facts = [getattr(numba.config, name, None) for name in settings]
    facts += [numba.__version__, binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # not every system tells
        facts.append(binding.get_host_cpu_features().flatten())
    return repr(facts)
