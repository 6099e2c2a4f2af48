"""Run a solver, judge its own answer, and improve that answer only afterwards.

No step changes its input. The steps can be called one by one, because a sweep runs the first in
another process than the second and third.
"""

from dataclasses import replace
from time import perf_counter

from v2vmatch.formulations.check.any_certificate import check_any
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.judging.judgement import Judgement, Standing, judge
from v2vmatch.solvers.result import Options, Proof, Result, Status, check_objective
from v2vmatch.solvers.running import dispatch, max_min

__all__ = ["finish", "judge", "reference", "run", "solve"]


def solve(
    instance: Instance, solver: str, options: Options, objective: str = "sum", exact: bool = False
) -> Result:
    """All four steps. A fast solver's answer to the sum skips the last three, unless ``exact``."""
    raw = run(instance, solver, options, objective)
    exact |= objective != "sum"
    unanswered = raw.status in (Status.TIMEOUT, Status.ERROR, Status.BOUND)
    if unanswered or not (exact or raw.proof is Proof.SEARCH):
        return raw
    started = perf_counter()
    # An answer that brings its own bound, and claims no more, needs no search for the optimum.
    best = reference(instance, objective, options.time_limit, raw, quick=raw.proof is Proof.BOUND)
    result = finish(instance, raw, judge(instance, {solver: raw}, best)[solver], best, exact)
    return replace(result, timings=raw.timings._replace(prove=perf_counter() - started))


def run(instance: Instance, solver: str, options: Options, objective: str = "sum") -> Result:
    """Step 1: the solver's own answer. Only this step is timed as the solver's."""
    check_objective(objective)
    if objective == "max-min":
        return max_min.run(instance, solver, options)
    return dispatch.run(instance, solver, options)


def reference(
    instance: Instance,
    objective: str = "sum",
    time_limit: float | None = None,
    start: Result | None = None,
    quick: bool = False,
) -> Result:
    """Step 2: the best known allocation with its certificate, made once for an instance.

    Parameters
    ----------
    start
        An answer whose prices may save work. Nothing in it is taken on trust.
    time_limit, quick
        These apply where clusters overlap, and may leave a gap. ``quick`` solves no LP.
    """
    from v2vmatch.solvers.judging import (
        reference,  # it loads the kernels, which step 1 may not need
    )

    if objective == "max-min":
        return reference.for_max_min(instance, time_limit, start, quick)
    return reference.for_sum(instance, time_limit, start, quick)


def finish(
    instance: Instance, raw: Result, judgement: Judgement, best: Result, exact: bool = False
) -> Result:
    """Step 4: the user's result, with the status and proof that the judgement supports.

    With ``exact``, a miss within the rounding bound is replaced by the optimum.
    """
    standing, reason = judgement.standing, judgement.reason
    if standing in (Standing.NO_ANSWER, Standing.RELAXATION):
        return raw
    if standing is Standing.WRONG:
        return _failed(raw, f"{raw.solver} is wrong. {reason}")
    proven = replace(raw, certificate=best.certificate, proof=Proof.CERTIFICATE, message="")
    if standing is Standing.INFEASIBLE:
        return replace(proven if best.status is Status.INFEASIBLE else raw, message=reason)
    if standing is Standing.EXACT:
        return replace(proven, status=Status.OPTIMAL)
    if standing is Standing.ROUNDING and exact and best.status is Status.OPTIMAL:
        return _replaced(instance, proven, best, reason)
    if standing in (Standing.BOUNDED, Standing.AGREES) and raw.status is Status.OPTIMAL:
        rounding = f", up to its rounding bound {raw.rounding_bound:.3g}" * bool(raw.rounding_bound)
        message = f"Optimal by the search of {raw.solver}{rounding}, not by certificate. {reason}"
        return replace(proven, proof=Proof.SEARCH, message=message)
    return replace(proven, status=Status.FEASIBLE, proof=Proof.BOUND, message=reason)


def _replaced(instance: Instance, result: Result, best: Result, shortfall: str) -> Result:
    assert best.allocation is not None
    verdict = check_any(instance, best.allocation, best.certificate)
    if not verdict.optimal:
        return _failed(result, f"The proof fails. {verdict.reason}")
    return replace(
        result,
        allocation=best.allocation,
        objective=best.objective,
        rounding_bound=0.0,
        message=f"Finished in exact arithmetic: {result.solver} alone was {shortfall}",
    )


def _failed(result: Result, message: str) -> Result:
    return replace(result, status=Status.ERROR, proof=Proof.NONE, message=message)
