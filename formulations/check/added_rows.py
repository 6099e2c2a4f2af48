"""The exact check of a user's own rows."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.subnormals import require_subnormals
from v2vmatch.formulations.verdict import show


def broken_row(instance: Instance, allocation: Allocation) -> str | None:
    """The first added row that the allocation breaks. Its resources must exist."""
    if (rows := instance.added_rows) is None:
        return None
    require_subnormals(np.append(rows.lower, rows.upper))
    served = np.flatnonzero(allocation.subframe >= 0)
    edges = served, allocation.subframe[served], allocation.subchannel[served]
    taken = rows.matrix[:, np.ravel_multi_index(edges, instance.weights.shape)]
    terms, bounds = taken.data.tolist(), zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)
    for row, ((start, end), (lower, upper)) in enumerate(
        zip(pairwise(taken.indptr.tolist()), bounds, strict=True)
    ):
        total = sum(map(Fraction, terms[start:end]))
        if not lower <= total <= upper:
            side, bound = ("below", lower) if total < lower else ("above", upper)
            by = show(abs(total - Fraction(bound)))
            return f"An added row is broken: row {row} is {by} {side} its bound {show(bound)}."
    return None
