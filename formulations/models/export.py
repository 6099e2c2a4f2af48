"""Problem (3) as text for other solvers.

PuLP's own writers keep 12 or 13 digits of a weight, which can change the optimum.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.models.model import Model, formulate
from v2vmatch.formulations.models.scaling import Scaled

_TERMS_A_LINE = 4  # some readers of LP files stop at 255 characters
_CPSAT_GAP = Fraction(1, 10_000)  # its default absolute_gap_limit


@dataclass(frozen=True)
class Export:
    """The lines of a model, and what its user should know."""

    lines: Iterable[str]
    binaries: int
    warning: str = ""


def edges_to_export(instance: Instance) -> Model:
    """All allowed edges, unless there are none or too many."""
    count = int(np.count_nonzero(np.isfinite(instance.weights)))
    if not 0 < count <= MAX_MODEL_EDGES:
        raise InputError(
            f"The model would have {count:,} binaries; export writes from 1 to "
            f"{MAX_MODEL_EDGES:,}. Use solve, which builds no such model."
        )
    return formulate(instance)


def variable_names(edges: Model) -> list[str]:
    indices = (edges.vehicle.tolist(), edges.subframe.tolist(), edges.subchannel.tolist())
    return [f"x_{i}_{a}_{k}" for i, a, k in zip(*indices, strict=True)]


def legend(instance: Instance, mark: str) -> Iterator[str]:
    """The user's labels stand only in comments, where no character can change the model."""
    yield f"{mark} x_i_a_k = 1 puts vehicle i on subchannel k of subframe a, all counted from 0."
    for axis in AXES:
        for index, label in enumerate(getattr(instance.labels, axis) or ()):
            yield f"{mark} {axis} {index} is {ascii(label)[:200]}"


def _constraints(edges: Model) -> Iterator[tuple[str, bool, Sequence[int]]]:
    """Each one's name, whether it is an equation, and its edges."""
    for i, vehicle_edges in enumerate(edges.by_vehicle()):
        yield f"vehicle_{i}", True, vehicle_edges  # (3b)
    for g, a, macro_vertex in edges.by_macro_vertex():
        yield f"subframe_{g}_{a}", False, macro_vertex  # (3c)


def _wrapped(terms: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(terms), _TERMS_A_LINE):
        yield "  " + " ".join(terms[start : start + _TERMS_A_LINE])


def _lp_lines(edges: Model) -> Iterator[str]:
    names = variable_names(edges)
    yield from legend(edges.instance, "\\")
    yield "Maximize" if edges.instance.sense == "max" else "Minimize"
    yield " total:"
    weights = zip(edges.weights.tolist(), names, strict=True)
    yield from _wrapped([f"{'-' if w < 0 else '+'} {abs(w)!r} {name}" for w, name in weights])
    yield "Subject To"
    for row, equation, members in _constraints(edges):
        yield f" {row}:"
        yield from _wrapped([f"+ {names[e]}" for e in members] or [f"0 {names[0]}"])
        yield "  = 1" if equation else "  <= 1"
    yield "Binary"
    yield from _wrapped(names)
    yield "End"


def _mps_lines(edges: Model) -> Iterator[str]:
    names, constraints = variable_names(edges), list(_constraints(edges))
    rows_of: list[list[str]] = [[] for _ in names]
    yield from legend(edges.instance, "*")
    yield "NAME v2vmatch"
    yield from ("OBJSENSE", "    MAX") if edges.instance.sense == "max" else ()
    yield from ("ROWS", " N  total")
    for row, equation, members in constraints:
        yield f" {'E' if equation else 'L'}  {row}"
        for e in members:
            rows_of[e].append(row)
    yield from ("COLUMNS", "    MARKER  'MARKER'  'INTORG'")
    for name, weight, rows in zip(names, edges.weights.tolist(), rows_of, strict=True):
        yield f"    {name}  total  {weight!r}"
        yield from (f"    {name}  {row}  1" for row in rows)
    yield from ("    MARKER  'MARKER'  'INTEND'", "RHS")
    yield from (f"    RHS  {row}  1" for row, _, _ in constraints)
    yield "BOUNDS"
    yield from (f" UP BOUND  {name}  1" for name in names)
    yield "ENDATA"


def _linear(edges: Model, lines: Iterator[str]) -> Export:
    largest, warning = float(np.abs(edges.weights).max()), ""
    if largest >= 1e15 or 0 < largest < 1e-4:
        warning = (
            f"The largest weight is {largest:.3g}. Most solvers take such numbers for infinite "
            "or for 0: scale the weights."
        )
    return Export(lines, len(edges), warning)


def _mps(edges: Model) -> Export:
    model = _linear(edges, _mps_lines(edges))
    if edges.instance.sense == "min":
        return model
    caution = (
        "The model maximizes. A solver that ignores OBJSENSE must be told so, as in cbc -max. "
        "GLPK refuses OBJSENSE: to maximize there, export an .lp file."
    )
    return replace(model, warning=f"{model.warning} {caution}".strip())


def _cpsat(edges: Model) -> Export:
    from v2vmatch.formulations.models.cpsat_model import build_cpsat, integer_costs

    starts = edges.vehicle_starts()
    # A vehicle without an edge makes the model infeasible, whatever its objective.
    served = bool(np.diff(starts).all())
    costs = integer_costs(edges) if served else Scaled(np.zeros(len(edges), np.int64), 0, 0.0)
    proto = build_cpsat(edges, costs).proto
    for variable, name in zip(proto.variables, variable_names(edges), strict=True):
        variable.name = name
    caution = _report_weights(edges, costs, proto.objective) if served else ""
    warnings = [caution] if caution else []
    if costs.rounding_bound:
        warnings.append(
            "CP-SAT needs integers: rounding may leave its optimum up to "
            f"{costs.rounding_bound:.3g} from the true one."
        )
    lines = [
        *legend(edges.instance, "#"),
        *(f"# {text}" for text in warnings),
        str(proto).rstrip(),
    ]
    return Export(lines, len(edges), " ".join(warnings))


def _report_weights(edges: Model, costs: Scaled, objective: Any) -> str:
    """Make CP-SAT report the sum of the weights, and return what its user must know of that.

    It reports ``scaling_factor * (cost + offset)``, and by default calls an answer optimal once
    that figure is within ``_CPSAT_GAP`` of its bound. Small weights are magnified to escape this.
    """
    sign, unit = edges.instance.sign, Fraction(2) ** costs.exponent
    best = exact_sum(np.maximum.reduceat(sign * edges.weights, edges.vehicle_starts()[:-1]))
    if abs(offset := -best / unit) > 1e300 or abs(costs.exponent) > 1000:
        return "The model's objective is a shifted and scaled one."
    small = unit <= _CPSAT_GAP and int(costs.costs.max()) * unit < 1000 * _CPSAT_GAP
    digits = math.ceil(math.log10(10 * _CPSAT_GAP / unit)) if small else 0
    unit *= 10**digits
    objective.offset, objective.scaling_factor = float(offset), float(-sign * unit)
    notes = []
    if digits:
        notes.append(
            f"The model's objective is the sum of the weights times 1e{digits}, so that their "
            "differences exceed CP-SAT's default absolute_gap_limit."
        )
    if unit <= _CPSAT_GAP or abs(offset) > 2**52:  # then it cannot tell one unit from none
        notes.append("Set absolute_gap_limit to 0, or CP-SAT may stop just short of the optimum.")
    return " ".join(notes)


FORMATS: dict[str, Callable[[Model], Export]] = {
    ".lp": lambda edges: _linear(edges, _lp_lines(edges)),
    ".mps": _mps,
    ".pbtxt": _cpsat,
    ".txt": _cpsat,
}
