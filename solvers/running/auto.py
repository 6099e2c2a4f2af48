"""The fastest exact method for the data at hand."""

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.kernels.codes import AUTO
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"method": "augmenting paths, after an auction where the data call for one"}}


def load(overlapping: bool) -> None:
    """Import and compile what ``run`` needs, so that no time or limit includes that."""
    code.chosen()
    if overlapping:
        import v2vmatch.solvers.overlap.auto  # noqa: F401


def run(instance: Instance, options: Options) -> Result:
    if instance.overlapping:
        from v2vmatch.solvers.overlap.auto import solve_overlapping

        return solve_overlapping(instance, options)
    return solve_clusters(instance, options, AUTO)
