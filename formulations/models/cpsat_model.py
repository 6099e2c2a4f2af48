"""Problem (3) as a native CP-SAT model. Variable ``e`` is edge ``e``."""

import math
from collections.abc import Callable
from fractions import Fraction

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import IntegerVariableProto

from v2vmatch.formulations.errors import Declined
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.scaling import Scaled, scaled_regrets


def integer_costs(model: Model) -> Scaled:
    """The finest costs that CP-SAT takes. Every vehicle must have an edge.

    All coefficients together must stay below 2^62. An objective stays below 2^53, because
    CP-SAT measures its gap in doubles. Beyond 40 bits its LP cannot tell one unit, and stalls.
    """
    bits = min(40, 61 - len(model).bit_length(), 53 - model.instance.vehicles.bit_length())
    return scaled_regrets(model.instance.sign * model.weights, model.vehicle_starts(), bits)


def build_cpsat(
    model: Model, costs: Scaled, pulse: Callable[[], None] = lambda: None
) -> cp_model.CpModel:
    """The model that minimizes ``costs``. ``pulse`` is called often, and may raise.

    It is written into CP-SAT's own message, where a variable is its index. That is several
    times as fast as making a Python object for each.
    """
    built, binary = cp_model.CpModel(), IntegerVariableProto()
    binary.domain.extend([0, 1])
    variables, constraints = built.proto.variables, built.proto.constraints
    for vehicle_edges in model.by_vehicle():
        pulse()
        variables.extend([binary] * len(vehicle_edges))  # (3d)
        constraints.add().exactly_one.literals.extend(vehicle_edges)  # (3b)
    for _, _, macro_vertex in model.by_macro_vertex():
        pulse()
        # (3c); dummy vehicles take the rest
        constraints.add().at_most_one.literals.extend(macro_vertex)
    for edges, values, lower, upper in model.side_rows.each():
        pulse()
        row, (whole, bounds) = constraints.add().linear, _in_integers(values, lower, upper)
        row.vars.extend(edges)
        row.coeffs.extend(whole)
        row.domain.extend(bounds)
    objective = built.proto.objective  # (3a)
    objective.vars.extend(range(len(model)))
    objective.coeffs.extend(costs.costs.tolist())
    objective.scaling_factor = 1.0
    return built


def _in_integers(values: list[float], lower: float, upper: float) -> tuple[list[int], list[int]]:
    """The very same row, with whole coefficients, and its least and greatest sum."""
    scale = max(value.as_integer_ratio()[1] for value in values)
    whole = [int(value * scale) for value in values]
    if (beyond := sum(map(abs, whole)) + 1) >= 2**61:
        raise Declined(
            "CP-SAT declines: it needs whole coefficients, and an added row has too many digits "
            "to be scaled exactly. Round that row to whole numbers, or use highs."
        )
    low, high = (Fraction(max(-1e30, min(bound, 1e30))) * scale for bound in (lower, upper))
    least, most = max(math.ceil(low), -beyond), min(math.floor(high), beyond)
    return whole, [least, most] if least <= most else [beyond, beyond]
