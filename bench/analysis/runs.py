"""What one record means to the analysis."""

import json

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
    """The time of a run that did its job. A wrong, missing or late answer has none."""
    if record.outcome is not Outcome.FINISHED or record.standing in ("wrong", "no-answer"):
        return None
    # pytest-benchmark keeps no status, and times only what ran to its end.
    if record.exact and record.standing not in UPHELD and record.status not in ("optimal", None):
        return None
    return record.total or None


def timed_out(record: Record) -> bool:
    """Whether the run shows that the solver needs more than the time limit."""
    return record.ending == Outcome.TIMEOUT
