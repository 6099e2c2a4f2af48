"""The cells and phrases that several sections share."""

import math
from collections.abc import Callable, Iterable, Sequence

from v2vmatch.bench.analysis.records.claims import PowerLaw
from v2vmatch.bench.analysis.records.timings import Case, Conditions, Ratio, Timing
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted, duration, significant
from v2vmatch.reports.document import Cell, Number, SolverName, Table
from v2vmatch.reports.style import in_order
from v2vmatch.reports.text import percent

Write = Callable[[float, int], str]  # a number as text, with so many digits
LEAST_MEMORY = 2**16  # bytes; below this, resident memory shows the allocator and not the solver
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


def factor(value: float, digits: int = 3) -> str:
    return f"{significant(value, digits)}×"


def times(ratio: Ratio, prefix: str = "") -> Number:
    return Number(prefix + factor(ratio.value), None if prefix else ratio.value)


def ratio_interval(ratio: Ratio) -> str | None:
    return None if ratio.interval is None else " to ".join(map(significant, ratio.interval))


def estimate(ratio: Ratio, write: Write = significant) -> tuple[str, str, str]:
    """A mean with no more digits than its interval allows, and both ends, rounded outwards."""
    assert ratio.interval is not None
    (low, high), value = ratio.interval, ratio.value
    margin = max(min(value - low, high - value), value / 1000)
    place = min(_place(margin), _place(value))  # of the last digit shown

    def shown(number: float, rounding: Callable[[float], int]) -> str:
        last = max(min(place, _place(number)), _place(number) - 2)
        rounded = rounding(round(number / 10.0**last, 6)) * 10.0**last
        return write(rounded, _place(rounded) - last + 1)

    return shown(value, round), shown(low, math.floor), shown(high, math.ceil)


def _place(number: float) -> int:
    return math.floor(math.log10(number) + 1e-9)


def with_interval(ratio: Ratio, write: Write = significant) -> str:
    """``7,000× (6,000× to 8,000×)``. A single instance gives two digits, and says so."""
    if ratio.interval is None:
        return f"{write(ratio.value, 2)} (one instance)"
    return "{} ({} to {})".format(*estimate(ratio, write))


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
        gap = "" if timing.gap is None else f", gap {percent(timing.gap)}"
        return ENDINGS.get(timing.failure, timing.failure) + gap * (timing.failure == "timeout")
    return time(timing.seconds)


def stage_times(timing: Timing) -> list[Cell]:
    """Build, solve and recover. A stage that the solver did not tell is empty."""
    stages = timing.stages if timing.stages and timing.seconds else (0.0, 0.0, 0.0)
    return [time(seconds) if seconds else None for seconds in stages]


def memory(size: float | None) -> Cell:
    if size is None:
        return None
    text = f"{significant(size / 2**20, 2)} MiB" if size >= LEAST_MEMORY else "< 64 KiB"
    return Number(text, round(size))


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
