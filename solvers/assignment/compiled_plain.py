"""The kernels that plain Hungarian needs. Importing this loads or compiles them, and no others."""

from v2vmatch.solvers.assignment.uncompiled import prove
from v2vmatch.solvers.kernels.hungarian import assign
from v2vmatch.solvers.kernels.reduction import ordinary, recover, reduce
from v2vmatch.solvers.kernels.tightness import exactly_tight

__all__ = ["NAME", "assign", "exactly_tight", "ordinary", "prove", "recover", "reduce"]

NAME = "numba"
