"""The model handed to HiGHS as a matrix, with no modelling layer."""

import highspy
import numpy as np

from v2vmatch.formulations.models.model import Model
from v2vmatch.solvers.models import highs_back_end
from v2vmatch.solvers.models.request import Request, Search

settings = highs_back_end.settings


def search(model: Model, request: Request) -> Search:
    costs, rows, highs = highs_back_end.raised_costs(model), model.rows, highs_back_end.silent()
    columns = len(model)
    highs.passModel(
        *(columns, len(rows.lower), len(rows.values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        costs.costs.astype(np.float64),  # (3a)
        *(np.zeros(columns), np.ones(columns)),
        *(rows.lower, rows.upper, rows.starts, rows.columns, rows.values),  # (3b) and (3c)
        np.full(columns, not request.setup.relax, np.int32),  # (3d)
    )
    return highs_back_end.solve(highs, request, costs)
