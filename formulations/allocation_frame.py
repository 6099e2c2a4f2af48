"""An allocation as a data frame, in the user's labels."""

from typing import Any

import numpy as np
import pandas as pd

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.labels import Axis, Labels


def allocation_frame(
    allocation: Allocation | None, labels: Labels, weights: Floats | None
) -> pd.DataFrame:
    """``weights`` are those of the served vehicles. The others get missing values."""
    allocation = allocation or Allocation([], [])
    served = allocation.subframe != UNALLOCATED

    def named(axis: Axis, indices: Ints) -> Any:
        return pd.Series([labels.in_frame(axis, i) for i in indices.tolist()])

    frame = pd.DataFrame({"vehicle": named("vehicle", np.arange(len(served)))})
    resources: dict[Axis, Ints] = {
        "subframe": allocation.subframe,
        "subchannel": allocation.subchannel,
    }
    for axis, indices in resources.items():
        column = named(axis, indices[served]).set_axis(frame.index[served])
        # With gaps, plain integers would become floats.
        frame[axis] = column if served.all() or column.dtype.kind != "i" else column.astype("Int64")
    if weights is not None:
        frame["weight"] = pd.Series(weights, frame.index[served])
    return frame
