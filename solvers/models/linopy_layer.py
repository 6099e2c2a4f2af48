"""The model in linopy, on HiGHS through its direct interface."""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from v2vmatch.formulations.models.model import Model, Rows
from v2vmatch.solvers.models import highs_back_end
from v2vmatch.solvers.models.request import Request, Search

settings = highs_back_end.settings


def search(model: Model, request: Request) -> Search:
    costs, m, edge = (
        highs_back_end.raised_costs(model),
        linopy.Model(),
        pd.RangeIndex(len(model), name="edge"),
    )
    x = m.add_variables(0, 1, coords=[edge], name="x", integer=not request.setup.relax)  # (3d)
    vehicle = xr.DataArray(model.vehicle, [edge], name="vehicle")
    m.add_constraints(x.groupby(vehicle).sum() == 1)  # (3b)
    if len((conflicts := model.conflict_rows[1]).columns):
        m.add_constraints(_sums(x, conflicts) <= 1)  # (3c)
    if len((side := model.side_rows).columns):
        sums = _sums(x, side)
        for sign, bounds in ((">=", side.lower), ("<=", side.upper)):
            bound = xr.DataArray(bounds[sums.coords["row"]], [sums.coords["row"]])
            if (finite := np.isfinite(bound)).any():
                m.add_constraints(sums, sign, bound.where(finite, 0), mask=finite)
    m.add_objective((xr.DataArray(costs.costs.astype(np.float64), [edge]) * x).sum())  # (3a)
    return highs_back_end.solve(m.to_highspy(set_names=False), request, costs)


def _sums(x: Any, rows: Rows) -> Any:
    """The left side of each row that has entries."""
    entry = pd.RangeIndex(len(rows.columns), name="entry")
    row = np.repeat(np.arange(len(rows.lower)), np.diff(rows.starts))
    picked = x.isel(edge=xr.DataArray(rows.columns, [entry])).to_linexpr().drop_vars("edge")
    terms = picked * xr.DataArray(rows.values, [entry])
    return terms.groupby(xr.DataArray(row, [entry], name="row")).sum()
