"""Reads what a report is made from: results folders, and pytest-benchmark's JSON."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from v2vmatch.bench.analysis.pytest_benchmark import read_benchmarks
from v2vmatch.bench.sweep.records import Record
from v2vmatch.bench.sweep.store import read_records
from v2vmatch.bench.sweep.summary import Summary
from v2vmatch.formulations.errors import InputError


@dataclass(frozen=True)
class Source:
    """The records of one folder or file, under a name that gives away no path."""

    name: str
    records: Sequence[Record]
    notes: tuple[str, ...] = ()


def read_sources(given: Sequence[str | os.PathLike[str] | Summary]) -> list[Source]:
    """The records of each path or finished sweep, in the order given."""
    if not given:
        raise InputError("There is nothing to report on. Name a folder that `bench` wrote.")
    if odd := [one for one in given if not isinstance(one, str | os.PathLike | Summary)]:
        raise InputError(f"sources: found a {type(odd[0]).__name__}. Give a path or a sweep.")
    names = ["sweep" if isinstance(one, Summary) else Path(one).resolve().name for one in given]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return [
        Source(name, one.records) if isinstance(one, Summary) else _read(Path(one), name)
        for one, name in zip(given, names, strict=True)
    ]


def _read(path: Path, name: str) -> Source:
    if path.is_dir() or ".jsonl" in path.name.lower() or not path.exists():
        if records := read_records(path):
            return Source(name, records)
        raise InputError(f"{path}: there are no results here yet. Run `v2vmatch bench` first.")
    records, left_out = read_benchmarks(path)
    note = (
        f"{name}: {left_out} of its {left_out + len(records)} benchmarks are left out, because "
        "they do not say which solver ran on which instance, and with what result."
    )
    return Source(name, records, (note,) if left_out else ())
