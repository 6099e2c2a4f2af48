"""The model as a flow, by OR-Tools: an arc for each edge, from its vehicle to its macro-vertex."""

from time import perf_counter
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models.request import Request, Search, SearchError, Setup, whole_costs
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.stopping import call_abandonably

_STATUS = {"OPTIMAL": Status.OPTIMAL, "INFEASIBLE": Status.INFEASIBLE}


def settings(setup: Setup) -> dict[str, Any]:
    return {"algorithm": "cost-scaling push-relabel"}


def search(model: Model, request: Request) -> Search:
    """The clusters must be disjoint, so that each edge is in one row (3c)."""
    vehicles, rows = model.instance.vehicles, model.conflict_rows[1]
    macro_vertices = vehicles + np.arange(len(rows.lower))
    sink, head = vehicles + len(macro_vertices), np.empty(len(model), np.int64)
    head[rows.columns] = np.repeat(macro_vertices, np.diff(rows.starts))
    # It multiplies the costs by the number of nodes, and its potentials grow as much again.
    costs, flow = whole_costs(model, 60 - 2 * sink.bit_length()), SimpleMinCostFlow()
    add, ones = flow.add_arcs_with_capacity_and_unit_cost, np.ones_like(macro_vertices)
    arcs = add(model.vehicle, head, np.ones_like(head), costs.costs)  # (3a), (3d)
    add(macro_vertices, sink * ones, ones, 0 * ones)  # (3c)
    flow.set_nodes_supplies(np.arange(vehicles), np.ones(vehicles, np.int64))  # (3b)
    flow.set_node_supply(sink, -vehicles)
    request.pulse()
    began = perf_counter()
    state = call_abandonably(flow.solve, request.deadline).name
    ended = perf_counter()
    if (status := _STATUS.get(state)) is None:
        raise SearchError(f"The min-cost flow ended with the status {state}.")
    if status is Status.INFEASIBLE:
        return Search(status, None, began, ended, costs)
    return Search(status, flow.flows(arcs).astype(float), began, ended, costs, flow.optimal_cost())
