"""The files that a record points to. Each is written before its record."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.records import Record
from v2vmatch.bench.sweep.worker.judging import allocation_of
from v2vmatch.formulations.support.atomic import write_text
from v2vmatch.instances.files.formats.writing import write_instance
from v2vmatch.instances.files.solutions.solution import Solution
from v2vmatch.instances.files.solutions.writing import write_solution
from v2vmatch.instances.library.entries import select


def with_log(record: Record, folder: Path) -> Record:
    """A job hands over the log's text, and the stored record has its file's name."""
    if not record.log:
        return record
    name = "-".join(re.findall("[A-Za-z0-9]+", f"{record.solver[:40]} {record.key}"))
    write_text(folder / "logs" / f"{name}.log", record.log)
    return replace(record, log=f"logs/{name}.log")


def with_evidence(record: Record, source: sources.Source, folder: Path) -> Record:
    """Save the instance of a disagreement, or an allocation that beats the library's best."""
    if record.wrong:
        saved = f"disagreements/{record.digest[:16]}.npz"
        if not (folder / saved).exists():
            write_instance(sources.make(source), folder / saved)
        return replace(record, saved=saved)
    if not (record.resources and record.exact_objective) or record.standing == "relaxation":
        return record
    if record.served != record.vehicles:
        return record
    for entry in select():
        if entry.sha256 == record.digest and entry.beaten_by(Fraction(record.exact_objective)):
            saved = f"improvements/{entry.name}-{record.exact_objective}.json"
            solution = Solution(allocation_of(record), None, "feasible", record.objective)
            write_solution(sources.make(source), solution, folder / saved)
            return replace(record, beats=entry.objective, saved=saved)
    return record
