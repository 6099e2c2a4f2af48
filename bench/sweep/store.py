"""``results.jsonl``: one record a line, appended under a lock."""

import codecs
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import replacing

FORMAT = 1
RESULTS = "results.jsonl"
_RECORD = TypeAdapter(Record)
_OPENING = b'{"format": '


def read_records(source: str | os.PathLike[str]) -> list[Record]:
    """The records of a results folder or file. A torn last line is left out."""
    path = Path(source) / RESULTS if Path(source).is_dir() else Path(source)
    return [record for record, _ in _entries(path)]


def as_dict(record: Record) -> dict[str, Any]:
    return {"format": FORMAT, **asdict(record)}


def as_line(record: Record) -> bytes:
    """One line of strict JSON."""
    return json.dumps(as_dict(record), allow_nan=False).encode() + b"\n"


class Store:
    """The results of a folder whose lock is held.

    Attributes
    ----------
    records
        All that the file holds, by key.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / RESULTS
        entries = _entries(self._path) if self._path.exists() else []
        self.records = {record.key: record for record, _ in entries}
        whole = b"".join(line for _, line in entries)
        if self._path.exists() and whole != self._path.read_bytes():
            self._replace(whole)  # or the next record would be glued to a torn one

    def append(self, record: Record) -> None:
        """Add a record, and see that it reaches the disk."""
        try:
            with self._path.open("ab") as file:
                file.write(as_line(record))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot write: {error.strerror}. Mend that, and run the command "
                "again to resume."
            ) from None
        self.records[record.key] = record

    def revise(self, changes: Mapping[str, Record | None]) -> None:
        """Replace the records with these keys, or drop them for None. Other lines stay as is."""
        if not changes:
            return
        lines = []
        for record, line in _entries(self._path):
            if record.key not in changes:
                lines.append(line)
            elif revised := changes[record.key]:
                lines.append(as_line(revised))
        self._replace(b"".join(lines))
        merged = {**self.records, **changes}
        self.records = {key: record for key, record in merged.items() if record}

    def _replace(self, content: bytes) -> None:
        with replacing(self._path) as scratch:
            scratch.write_bytes(content)


@contextmanager
def opened(folder: Path) -> Iterator[Store]:
    """A folder's results, for this process alone. The system frees the lock of a killed one."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise InputError(
                f"{folder}: another sweep is writing here. Wait for it, or give another --out."
            ) from None
        except OSError as error:
            cause = "this is a file" if folder.is_file() else f"cannot write: {error.strerror}"
            raise InputError(f"{folder}: {cause}. Give another folder as --out.") from None
        yield Store(folder)


def _entries(path: Path) -> list[tuple[Record, bytes]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a folder that `bench` wrote.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell joins files
        content = content.decode(json.detect_encoding(content), errors="replace").encode()
    lines = content.rstrip(b"\0").splitlines(keepends=True)  # a power cut may leave zeros
    if lines and _torn(lines[-1]):
        lines.pop()
    tidy = (line.removeprefix(codecs.BOM_UTF8).strip() for line in lines)
    return [
        (parse(line, f"{path}, line {number}"), line + b"\n")
        for number, line in enumerate(tidy, 1)
        if line
    ]


def _torn(tail: bytes) -> bool:
    """Whether this is the beginning of a record and no more."""
    if tail.endswith(b"\n") or not _OPENING.startswith(tail[: len(_OPENING)]):
        return False
    try:
        json.JSONDecoder().raw_decode(tail.decode(errors="replace"))
    except ValueError:
        return True
    return False


def parse(line: bytes, place: str) -> Record:
    """One record from its JSON. ``place`` opens the message of an error."""
    way_out = "If `bench` wrote this file, delete the line, and it will run that case again."
    try:
        given = json.loads(line, parse_constant=int)  # which refuses NaN and Infinity
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict) or type(given.get("format")) is not int:
        raise InputError(f"{place}: this is not a record of a sweep. {way_out}")
    if given["format"] > FORMAT:
        raise InputError(
            f"{place}: the record has format {given['format']}, and this version reads up to "
            f"{FORMAT}. Upgrade v2vmatch."
        )
    if isinstance(recipe := given.get("recipe"), dict) and type(recipe.get("seed")) is not int:
        raise InputError(f"{place}, recipe: the seed is missing. {way_out}")
    try:
        return _RECORD.validate_python(given)
    except ValidationError as error:
        fault = error.errors()[0]
        field = ".".join(map(str, fault["loc"]))
        raise InputError(f"{place}, {field}: {fault['msg']}. {way_out}") from None
