"""The reference answer that every solver is judged by."""

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.result import Options, Result
from v2vmatch.solvers.running import dispatch
from v2vmatch.solvers.stopping import deadline_after


def certify(instance: Instance, time_limit: float | None = None) -> Result:
    """The exact optimum with its certificate, or the certificate of infeasibility.

    Where clusters overlap, the certificate is the best bound found and may leave a gap. Only
    there does the time limit apply, to the LP that sharpens the bound.
    """
    if instance.overlapping:
        from v2vmatch.solvers.overlap.bound import sharpen

        fast = dispatch.run(instance, "lagrangian", Options())
        return sharpen(instance, fast, deadline_after(time_limit))
    return finish_exactly(instance, dispatch.run(instance, "auto", Options(threads=1)))
