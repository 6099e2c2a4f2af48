"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from v2vmatch.formulations.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same ending, which replaces ``path`` on success."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}{''.join(target.suffixes[-2:])}")
    try:
        _refuse_irregular(path, target)
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def check_writable(path: str | os.PathLike[str], folder: Path | None = None) -> None:
    """Before any work, refuse a path that ``replacing`` would refuse after it. Nothing is made.

    ``folder`` is what the user named, if not the file itself.
    """
    target = Path(os.path.realpath(path))
    lead = f"{folder}: cannot write there" if folder else f"{path}: cannot write the file"
    try:
        _refuse_irregular(path, target)
        nearest = next(parent for parent in target.parents if parent.exists())
        if not nearest.is_dir():
            raise InputError(f"{lead}: {nearest.name} is a file, not a folder. Name another.")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{lead}: {error.strerror or error}. Name another.") from error


def _refuse_irregular(path: str | os.PathLike[str], target: Path) -> None:
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not a regular file. Name a file to write.")


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
