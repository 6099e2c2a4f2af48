"""Problem (3) as a PuLP integer program, for PuLP 3.3 and PuLP 4."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pulp

from v2vmatch.formulations.models.model import Model


def build_ilp(
    model: Model,
    costs: Sequence[float],
    relax: bool = False,
    pulse: Callable[[], None] = lambda: None,
) -> tuple[Any, list[Any]]:
    """The problem that minimizes ``costs``, and its variable for each edge.

    The names sort as the edges do, which keeps the columns in order. ``pulse`` is called often,
    and may raise.
    """
    problem, kind = pulp.LpProblem("v2vmatch"), pulp.LpContinuous if relax else pulp.LpInteger
    x: list[Any] = []
    for i, vehicle_edges in enumerate(model.by_vehicle()):
        pulse()
        x += problem.add_variable_matrix("x_%07d", vehicle_edges, 0, 1, kind)  # (3d)
        problem += _sum([x[e] for e in vehicle_edges]) == 1, f"vehicle_{i}"  # (3b)
    for g, a, macro_vertex in model.by_macro_vertex():
        pulse()
        # (3c); dummy vehicles take the rest
        problem += _sum([x[e] for e in macro_vertex]) <= 1, f"subframe_{g}_{a}"
    for edges, values, lower, upper in model.side_rows.each():
        pulse()
        terms = [(x[e], value) for e, value in zip(edges, values, strict=True)]
        if lower > -math.inf:
            problem += _linear(terms) >= lower
        if upper < math.inf:
            problem += _linear(terms) <= upper
    problem += _linear(zip(x, costs, strict=True))  # (3a)
    return problem, x


# Either version's direct constructors are several times faster than lpSum.
def _linear(terms: Iterable[tuple[Any, float]]) -> Any:
    return getattr(pulp, "lpSum_vars_coefs", pulp.LpAffineExpression)(list(terms))


def _sum(variables: list[Any]) -> Any:
    if hasattr(pulp, "lpSum_vars"):
        return pulp.lpSum_vars(variables)
    return pulp.LpAffineExpression(dict.fromkeys(variables, 1))
