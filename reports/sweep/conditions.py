"""The section on machines, versions and settings."""

import json
import math
from collections.abc import Iterator, Mapping

from v2vmatch.bench.analysis.records.analysis import Analysis
from v2vmatch.bench.analysis.records.timings import Study
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import duration, significant
from v2vmatch.reports.document import Block, Cell, Heading, Number, Paragraph, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.text import listed

_KINDS = {"reduced": "exact, reduced form", "search": "exact, search", "relaxation": "bound"}


def section(analysis: Analysis) -> Iterator[Block]:
    yield Heading("Setup")
    yield Paragraph(
        "A time runs from the weights to the allocation. It is the geometric mean over the rounds "
        "of a sweep, and within a round the median of the repeats. It leaves "
        "out imports, compilation, making the instance and checking the answer. CPU time includes "
        "a solver's threads and child processes. Limits are on the wall clock. In the CSV files, "
        "times are in seconds, memory in bytes, and shares are fractions."
    )
    columns = ["Machine", "Processor", "Cores", "RAM", "System", "Python", "Threads", "Jobs"]
    columns += ["Clock", "Time limit", "Memory cap", "Runs"]
    yield Table("machines", "Machines and limits.", columns, [*map(_machine, analysis.studies)])
    if commits := sorted({record.commit for record in analysis.records} - {""}):
        yield Paragraph(f"The commit of v2vmatch: {listed(commits)}.")
    runs = grouped(analysis.records, lambda r: r.solver)
    rows = [
        [SolverName(solver), *build]
        for solver in in_order(runs)
        for build in dict.fromkeys(
            (_KINDS.get(r.kind, r.kind), r.version or None, _settings(r.settings))
            for r in runs[solver]
        )
    ]
    yield Table(
        "solvers", "Versions and settings.", ["Solver", "Kind", "Versions", "Settings"], rows
    )


def _machine(study: Study) -> list[Cell]:
    machine, threads, jobs, limit, cap = study.conditions
    return [
        machine.id[:6],
        machine.processor,
        machine.cores or None,
        _gibibytes(machine.memory),
        machine.system,
        machine.python,
        threads or None,
        jobs,
        "CPU" if study.by_cpu else "wall",
        Number(duration(limit, None), limit) if math.isfinite(limit) else None,
        _gibibytes(cap),
        sum(timing.runs for timing in study.timings),
    ]


def _gibibytes(memory: int) -> Cell:
    return Number(f"{significant(memory / 2**30)} GiB", memory) if memory else None


def _settings(settings: Mapping[str, object]) -> str | None:
    shown = {k: v if isinstance(v, str) else json.dumps(v) for k, v in settings.items()}
    return "; ".join(f"{key}: {value}" for key, value in shown.items()) or None
