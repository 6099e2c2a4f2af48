"""The kernels of all methods. Importing this loads or compiles them."""

from v2vmatch.solvers.kernels.assignment import assign
from v2vmatch.solvers.kernels.proof import prove
from v2vmatch.solvers.kernels.reduction import ordinary, recover, reduce
from v2vmatch.solvers.kernels.tightness import exactly_tight

__all__ = ["NAME", "assign", "exactly_tight", "ordinary", "prove", "recover", "reduce"]

NAME = "numba"
