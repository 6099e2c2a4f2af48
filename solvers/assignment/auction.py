"""Form (6) by an ε-scaled auction, whose prices the Hungarian method then finishes from."""

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.kernels.codes import AUCTION
from v2vmatch.solvers.result import Options, Result

code.load()  # loading a solver includes its kernels
SETTINGS = {"run": {"epsilon": "from the data", "bids": "16 bits", "finish": "augmenting paths"}}


def run(instance: Instance, options: Options) -> Result:
    return solve_clusters(instance, options, AUCTION)
