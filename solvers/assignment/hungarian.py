"""Form (6) by the plain Hungarian method: one shortest augmenting path a vehicle, O(N³)."""

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.kernels.codes import HUNGARIAN
from v2vmatch.solvers.result import Options, Result

code.load(HUNGARIAN)  # loading a solver includes its kernels
SETTINGS = {"run": {"start": "zero prices", "ties": "a free subframe first"}}


def run(instance: Instance, options: Options) -> Result:
    return solve_clusters(instance, options, HUNGARIAN)
