"""Reads what a report is made from: results folders, and pytest-benchmark's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from v2vmatch.bench.analysis.pytest_benchmark import read_benchmarks
from v2vmatch.bench.sweep.records import Record
from v2vmatch.bench.sweep.store import read_records
from v2vmatch.formulations.errors import InputError


@dataclass(frozen=True)
class Source:
    """The records of one folder or file, under a name that gives away no path."""

    name: str
    records: Sequence[Record]
    notes: tuple[str, ...] = ()


def read_sources(paths: Sequence[Path]) -> list[Source]:
    """Each path's records, in the order given."""
    if not paths:
        raise InputError("There is nothing to report on. Name a folder that `bench` wrote.")
    names = [path.resolve().name for path in paths]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return [_read(path, name) for path, name in zip(paths, names, strict=True)]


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
