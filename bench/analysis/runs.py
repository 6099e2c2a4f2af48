"""What one record means to the analysis."""

import json
from collections.abc import Sequence
from dataclasses import replace

from v2vmatch.bench.analysis.records.timings import Case, Conditions
from v2vmatch.bench.sweep.records import UPHELD, Outcome, Record


def instance_of(record: Record) -> str:
    """Equal for the records of one instance, whether or not it was ever generated."""
    if record.recipe is None:
        return f"{record.family} {record.digest}"
    return json.dumps(dict(record.recipe), sort_keys=True)


def case_of(record: Record) -> Case:
    return Case(record.family, record.size, record.subchannels, record.overlap)


def conditions_of(record: Record) -> Conditions:
    limits = record.time_limit, record.memory_limit
    return Conditions(record.machine, record.threads, record.jobs, *limits)


def seconds(record: Record) -> float | None:
    """The time by which a run is fitted and ranked. A wrong, missing or late answer has none."""
    wall = wall_seconds(record)
    return record.cpu if wall and by_cpu(record) else wall


def by_cpu(record: Record) -> bool:
    """Other work on the machine barely moves CPU time. With several threads it would mislead."""
    return record.threads == 1 and bool(record.cpu)


def wall_seconds(record: Record) -> float | None:
    """The time on the wall clock of a run that did its job."""
    if record.outcome is not Outcome.FINISHED or record.standing in ("wrong", "no-answer"):
        return None
    # pytest-benchmark keeps no status, and times only what ran to its end.
    if record.exact and record.standing not in UPHELD and record.status not in ("optimal", None):
        return None
    return record.total or None


def stage(record: Record, name: str) -> float:
    """The part of ``seconds`` that went to build, solve or recover."""
    part: float = getattr(record, name) or 0.0
    return part * (seconds(record) or 0.0) / record.total if record.total else 0.0


def on_one_clock(records: Sequence[Record]) -> Sequence[Record]:
    """Without their CPU times, if some were stored with none."""
    mixed = len({by_cpu(record) for record in records if wall_seconds(record)}) > 1
    return [replace(record, cpu=None) for record in records] if mixed else records


def timed_out(record: Record) -> bool:
    """Whether the run shows that the solver needs more than the time limit."""
    return record.ending == Outcome.TIMEOUT
