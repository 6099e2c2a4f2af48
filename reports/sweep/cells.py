"""The cells and phrases that several sections share."""

import math
from collections.abc import Iterable, Sequence

from v2vmatch.bench.analysis.records.claims import PowerLaw
from v2vmatch.bench.analysis.records.timings import Case, Conditions, Ratio, Timing
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted, duration, significant
from v2vmatch.reports.document import Cell, Number, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.text import percent

VAGUEST = 2.0  # the widest margin with which a slope is still quoted
ENDINGS = {
    "exact": "proven by certificate",
    "rounding": "within rounding",
    "agrees": "agrees with another",
    "bounded": "within a proven bound",
    "suboptimal": "short of the optimum",
    "infeasible": "infeasible",
    "relaxation": "bound only",
    "no-answer": "no answer",
    "timeout": "timed out",
    "skipped": "not tried",
    "memory": "out of memory",
    "crash": "crashed",
    "refused": "declined",
    "wrong": "wrong",
}


def time(seconds: float, prefix: str = "") -> Number:
    """A prefix such as ≥ stays in the CSV, where the bare number would pass for a measurement."""
    return Number(prefix + duration(seconds), None if prefix else seconds)


def share(value: float | None) -> Cell:
    return None if value is None else Number(percent(value), value)


def factor(value: float) -> str:
    return f"{significant(value)}×"


def times(ratio: Ratio, prefix: str = "") -> Number:
    return Number(prefix + factor(ratio.value), None if prefix else ratio.value)


def ratio_interval(ratio: Ratio) -> str | None:
    return None if ratio.interval is None else " to ".join(map(significant, ratio.interval))


def extremes(values: Iterable[float], form: str = "") -> str:
    """``2 to 5``, or ``2`` if both ends read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(end, form) for end in (ordered[0], ordered[-1])))


def fit_cells(fit: PowerLaw | None) -> list[Cell]:
    """Four columns: the exponent, the ends of its confidence interval, and the sizes fitted."""
    if fit is None:
        return [None] * 4
    values = fit.exponent, fit.low, fit.high
    numbers = [Number(f"{value:z.2f}", value) if math.isfinite(value) else None for value in values]
    late = f", {len(fit.censored)} censored" if fit.censored else ""
    return [*numbers, f"{fit.sizes[0]:g} to {fit.sizes[-1]:g} ({len(fit.sizes)}{late})"]


def slope(fit: PowerLaw | None) -> str:
    """An exponent with its margin; empty if few sizes or a wide margin leave it no meaning."""
    if fit is None or not fit.ample or fit.margin > VAGUEST:
        return ""
    return f"{fit.exponent:z.1f} ± {max(fit.margin, 0.1):.1f}"


def case_name(case: Case) -> str:
    overlap = f", overlap {100 * case.overlap:.3g}%" if case.overlap else ""
    return f"{case.family}, N = {case.size}, K = {case.subchannels}{overlap}"


def shape(case: Case) -> list[Cell]:
    """Four columns: family, N, K and overlap."""
    return [case.family, case.size, case.subchannels, share(case.overlap)]


def instance_name(record: Record) -> str:
    name = case_name(Case(record.family, record.size, record.subchannels, record.overlap))
    return name if record.seed is None else f"{name}, seed {record.seed}"


def conditions_name(conditions: Conditions) -> str:
    """The machine and how it was used. A benchmark file may lack threads, and has no limit."""
    machine = conditions.machine
    parts = [f"{machine.processor} (machine {machine.id[:6]})"]
    if conditions.threads:
        parts.append(f"{counted(conditions.threads, 'thread')} a run")
    if conditions.jobs > 1:
        parts.append(f"{conditions.jobs} runs at a time")
    if math.isfinite(conditions.time_limit):
        parts.append(f"time limit {duration(conditions.time_limit, None)}")
    return ", ".join(parts)


def time_or_failure(timing: Timing | None) -> Cell:
    if timing is None:
        return None
    if timing.seconds is None:
        return ENDINGS.get(timing.failure, timing.failure)
    return time(timing.seconds)


def times_table(name: str, caption: str, timings: Sequence[Timing], folded: bool) -> Table:
    """A row for each case, and a column for each solver."""
    solvers = in_order(timing.solver for timing in timings)
    overlap = any(timing.case.overlap for timing in timings)
    rows = []
    for case, members in sorted(grouped(timings, lambda t: t.case).items()):
        own = {timing.solver: timing for timing in members}
        found = (time_or_failure(own.get(solver)) for solver in solvers)
        rows.append([*shape(case)[: 3 + overlap], *found])
    columns = ["Family", "N", "K", *["Overlap"] * overlap, *solvers]
    return Table(name, caption, columns, rows, folded)


def solver_grid(cells: dict[tuple[str, str], Cell]) -> tuple[list[str], list[list[Cell]]]:
    """Columns and rows for cells that are keyed by solver and column."""
    columns = list(dict.fromkeys(column for _, column in cells))
    rows = [
        [SolverName(solver), *(cells.get((solver, column)) for column in columns)]
        for solver in in_order(solver for solver, _ in cells)
    ]
    return ["Solver", *columns], rows
