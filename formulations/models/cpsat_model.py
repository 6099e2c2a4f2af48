"""Problem (3) as a native CP-SAT model. Variable ``e`` is edge ``e``."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.scaling import Scaled, scaled_regrets


def integer_costs(edges: Model) -> Scaled:
    """The finest costs that CP-SAT takes. Every vehicle must have an edge.

    All coefficients together must stay below 2^62. An objective stays below 2^53, because
    CP-SAT measures its gap in doubles. Beyond 40 bits its LP cannot tell one unit, and stalls.
    """
    bits = min(40, 61 - len(edges).bit_length(), 53 - edges.instance.vehicles.bit_length())
    return scaled_regrets(edges.instance.sign * edges.weights, edges.vehicle_starts(), bits)


def build_cpsat(
    edges: Model, costs: Scaled, pulse: Callable[[], None] = lambda: None
) -> cp_model.CpModel:
    """The model that minimizes ``costs``. ``pulse`` is called often, and may raise."""
    model = cp_model.CpModel()
    x: list[cp_model.IntVar] = []
    for vehicle_edges in edges.by_vehicle():
        pulse()
        x += (model.new_bool_var("") for _ in vehicle_edges)  # (3d)
        model.add_exactly_one([x[e] for e in vehicle_edges])  # (3b)
    for _, _, macro_vertex in edges.by_macro_vertex():
        pulse()
        model.add_at_most_one([x[e] for e in macro_vertex])  # (3c); dummy vehicles take the rest
    if unserved := edges.unserved():
        model.add(cp_model.LinearExpr.sum([x[e] for e in unserved]) <= edges.most_unserved)
    model.minimize(cp_model.LinearExpr.weighted_sum(x, costs.costs.tolist()))  # (3a)
    return model
