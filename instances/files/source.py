"""A file, a pipe or standard input, unpacked, as a plain file that can be read twice."""

import gzip
import os
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits

PathLike = str | os.PathLike[str]
BLOCK = 2**20


@dataclass(frozen=True)
class Source:
    """The bytes at ``path``, which the user knows as ``name``.

    Attributes
    ----------
    start
        The first bytes, which tell the format better than an ending does.
    notes
        What readers assumed or left out, for the user to see.
    """

    name: str
    path: Path
    start: bytes
    size: int
    notes: list[str] = field(default_factory=list)


def ending(path: PathLike) -> str:
    """The file's ending in lower case, looking through ``.gz``."""
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


@contextmanager
def opened(path: PathLike) -> Iterator[Source]:
    """The source at a path, or on standard input for ``-``."""
    piped = os.fspath(path) == "-"
    name, plain = "standard input" if piped else os.fspath(path), Path(path)
    with ExitStack() as stack:

        def spool(read: Callable[[int], bytes]) -> Path:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="v2vmatch-"))
            return _copy(name, read, Path(folder, "content"))

        try:
            if piped:
                plain = spool(sys.stdin.buffer.read)
            elif not plain.is_file():
                plain = spool(stack.enter_context(plain.open("rb")).read)
            if _start(plain).startswith(b"\x1f\x8b"):
                plain = _gunzip(name, plain, spool)
            source = Source(name, plain, _start(plain), plain.stat().st_size)
        except FileNotFoundError:
            raise InputError(f"{name}: there is no such file. Check the path.") from None
        except IsADirectoryError:
            raise InputError(f"{name}: this is a folder. Name a file in it.") from None
        except OSError as error:
            raise InputError(f"{name}: cannot read the file: {error.strerror or error}.") from None
        if not source.size:
            raise InputError(f"{name}: the file is empty. Save or export it again.")
        yield source


@contextmanager
def parsing(name: str, kind: str) -> Iterator[None]:
    """Report a library's failure as a damaged file: they raise errors of every type."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"{name}: this {kind} is damaged ({cause}). Save it again.") from error


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def _copy(name: str, read: Callable[[int], bytes], target: Path) -> Path:
    with target.open("wb") as file:
        while block := read(BLOCK):
            limits.check_bytes(name, file.tell() + len(block), limits.MAX_BYTES)
            file.write(block)
    return target


def _gunzip(name: str, path: Path, spool: Callable[[Callable[[int], bytes]], Path]) -> Path:
    try:
        with path.open("rb") as packed, gzip.open(packed) as stream:

            def read(size: int) -> bytes:
                # At the ratio seen so far, a small file that unpacks to gigabytes shows early.
                if stream.tell() > 32 * BLOCK and stream.tell() > 100 * packed.tell():
                    expected = stream.tell() * path.stat().st_size // packed.tell()
                    limits.check_bytes(name, expected, limits.MAX_BYTES)
                return stream.read(size)

            return spool(read)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{name}: the gzip file is cut off or damaged. Copy it again.") from None
