"""``results.jsonl``: one record a line."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path

from v2vmatch.bench.sweep.records import Machine, Outcome, Record
from v2vmatch.formulations.errors import InputError

FORMAT = 1
RESULTS = "results.jsonl"


def read_records(source: str | os.PathLike[str]) -> list[Record]:
    """The records of a results folder or file. A torn last line is left out."""
    path = Path(source) / RESULTS if Path(source).is_dir() else Path(source)
    try:
        lines = path.read_bytes().split(b"\n")[:-1]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a folder that `bench` wrote.") from None
    records = []
    for line in lines:
        given = json.loads(line)
        given |= {"machine": Machine(**given["machine"]), "outcome": Outcome(given["outcome"])}
        records.append(Record(**{f.name: given[f.name] for f in fields(Record) if f.name in given}))
    return records


def as_line(record: Record) -> bytes:
    """One line of strict JSON."""
    return json.dumps({"format": FORMAT, **asdict(record)}, allow_nan=False).encode() + b"\n"
