"""Problem (3) as a PuLP integer program, for PuLP 3.3 and PuLP 4."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pulp

from v2vmatch.formulations.models.model import Model


def build_ilp(
    edges: Model,
    coefficients: Sequence[float],
    sense: str,
    pulse: Callable[[], None] = lambda: None,
) -> tuple[Any, list[Any]]:
    """The problem, and its binary for each edge. ``pulse`` is called often, and may raise."""
    problem = pulp.LpProblem("v2vmatch", pulp.LpMaximize if sense == "max" else pulp.LpMinimize)
    subframe, subchannel = edges.subframe.tolist(), edges.subchannel.tolist()
    x: list[Any] = []
    for i, vehicle_edges in enumerate(edges.by_vehicle()):
        pulse()
        names = (
            f"x_{i}_{subframe[e]}_{subchannel[e]}" if subframe[e] >= 0 else f"unserved_{i}"
            for e in vehicle_edges
        )
        x += (problem.add_variable(name, 0, 1, pulp.LpInteger) for name in names)  # (3d)
        problem += _linear((x[e], 1) for e in vehicle_edges) == 1, f"vehicle_{i}"  # (3b)
    for g, a, macro_vertex in edges.by_macro_vertex():
        pulse()
        # (3c); dummy vehicles take the rest
        problem += _linear((x[e], 1) for e in macro_vertex) <= 1, f"subframe_{g}_{a}"
    if unserved := edges.unserved():
        problem += _linear((x[e], 1) for e in unserved) <= edges.most_unserved, "unserved"
    problem += _linear(zip(x, coefficients, strict=True))  # (3a)
    return problem, x


def _linear(terms: Iterable[tuple[Any, float]]) -> Any:
    # Either version's direct constructor is several times faster than lpSum.
    return getattr(pulp, "lpSum_vars_coefs", pulp.LpAffineExpression)(list(terms))
