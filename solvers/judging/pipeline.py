"""Run a solver, judge its own answer, and improve that answer only afterwards.

No step changes its input. The steps can be called one by one, because a sweep runs the first in
another process than the second and third.
"""

from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from v2vmatch.formulations.certificate import trees_of
from v2vmatch.formulations.check.added_rows import broken_row
from v2vmatch.formulations.check.objective import SUM, Objective, as_objective
from v2vmatch.formulations.errors import Declined
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.subnormals import require_subnormals
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.judging import compiled_proof
from v2vmatch.solvers.judging.judgement import Judgement, Standing, judge
from v2vmatch.solvers.judging.objectives import METHODS
from v2vmatch.solvers.judging.reference import Effort
from v2vmatch.solvers.result import Options, Proof, Result, Status
from v2vmatch.solvers.running import auto, dispatch, registry
from v2vmatch.solvers.stopping import deadline_after

__all__ = ["finish", "judge", "reference", "run", "solve"]

SEARCH_SECONDS = 60.0  # for a proof that nobody asked for


def solve(
    instance: Instance,
    solver: registry.Named,
    options: Options,
    objective: Objective | str = SUM,
    exact: bool = False,
) -> Result:
    """All four steps. A fast solver's answer to the sum skips the last three, unless ``exact``."""
    with code.one_off(instance):
        raw = run(instance, solver, options, objective)
        return _conclude(instance, raw, options, exact or raw.criterion != SUM.name)


def solve_directly(given: Any, options: Options, exact: bool) -> Result | None:
    """The one shortcut: ``auto`` for the sum of one cluster, mostly without an ``Instance``.

    None where it does not apply.
    """
    raw = None if code.undecided(given) else dispatch.solve_directly(given, options.warm_start)
    if raw is None or not exact:
        return raw
    if type(given) is np.ndarray and given.dtype == np.float64 and given.flags.c_contiguous:
        weights = given if given.ndim == 3 else given[:, :, None]
        if result := compiled_proof.proven(weights, 1, raw):
            return result
    return _conclude(given if type(given) is Instance else Instance(given), raw, options, True)


def _conclude(instance: Instance, raw: Result, options: Options, exact: bool) -> Result:
    """Steps 2 to 4, as far as the answer and ``exact`` call for them."""
    if not _needs_judging(instance, raw, exact):
        return raw
    objective = as_objective(raw.criterion)
    fits = len(instance.clusters) == 1 and isinstance(raw.certificate, objective.certificate)
    if fits and (result := compiled_proof.proven(instance.weights, instance.sign, raw)):
        return result
    load_reference(instance)
    started = perf_counter()
    # An answer that claims no optimum needs no search for it, and neither does one that has
    # branched in vain, unless the caller insists.
    claims_none = raw.status in (Status.FEASIBLE, Status.BOUND)
    quick = claims_none or (not exact and bool(trees_of(raw.certificate)))
    limit = options.time_limit or (None if exact else SEARCH_SECONDS)
    best = reference(instance, objective, limit, raw, quick)
    result = finish(
        instance, raw, judge(instance, {raw.solver: raw}, best)[raw.solver], best, exact
    )
    return replace(result, timings=raw.timings._replace(prove=perf_counter() - started))


def _needs_judging(instance: Instance, raw: Result, exact: bool) -> bool:
    """A claim that rests on a search is always judged, and any other answer on request."""
    if raw.status in (Status.TIMEOUT, Status.ERROR, Status.BOUND):
        return exact and raw.status is Status.BOUND and raw.bound is not None
    branched = raw.proof is Proof.CERTIFICATE and instance.overlapping
    if raw.bound is not None and raw.objective is not None:  # its own allocation may beat it
        exact = exact or instance.sign * raw.objective > instance.sign * raw.bound
    return exact or branched or raw.proof is Proof.SEARCH


def run(
    instance: Instance, solver: registry.Named, options: Options, objective: Objective | str = SUM
) -> Result:
    """Step 1: the solver's own answer, or ``Declined``. Only this step is timed as the solver's."""
    solver, objective = registry.resolve(solver), as_objective(objective)
    if reason := dispatch.declining(instance, solver, objective):
        raise Declined(reason)
    require_subnormals(instance.weights)
    if is_auto := solver.name.partition("[")[0] == "auto":
        auto.load(instance.overlapping)
    result = METHODS[objective.name].run(instance, solver, options)
    result.solver, result.criterion = solver.name, objective.name
    # ``auto`` may need CP-SAT only where clusters overlap.
    if is_auto and instance.separable:
        result.back_end = "auto"
    elif solver.back_end != solver.target:
        result.back_end = solver.back_end
    else:  # a plug-in that declares none may have handed on the result of a solver of ours
        result.back_end = result.back_end or solver.back_end
    if objective is not SUM:
        result.bound = None  # it is of one of several models
    return result


def reference(
    instance: Instance,
    objective: Objective | str = SUM,
    time_limit: float | None = None,
    start: Result | None = None,
    quick: bool = False,
) -> Result:
    """Step 2: the best known allocation with its certificate, made once for an instance.

    Parameters
    ----------
    start
        An answer whose prices or proof may save work. Step 3 checks whatever is taken from it.
    time_limit, quick
        These apply where clusters overlap, and may leave a gap. ``quick`` does not branch.
    """
    load_reference(instance)
    name, usable = as_objective(objective).name, start and start.status is not Status.ERROR
    effort = Effort(start if usable else None, deadline_after(time_limit), quick)
    if instance.added_rows is None:
        return replace(METHODS[name].reference(instance, effort), criterion=name)
    # Rows only take allocations away, so the certificate without them still bounds the optimum.
    best = reference(instance.with_added_rows(None), objective, time_limit, None, quick)
    if best.allocation is None or not broken_row(instance, best.allocation):
        return best
    return Result(Status.TIMEOUT, None, best.certificate, proof=Proof.BOUND, criterion=name)


def load_reference(instance: Instance) -> None:
    """Import what step 2 needs, so that neither its time nor its limit includes that."""
    code.method_for(instance)
    if instance.overlapping:
        import v2vmatch.solvers.overlap.auto  # noqa: F401


def finish(
    instance: Instance, raw: Result, judgement: Judgement, best: Result, exact: bool = False
) -> Result:
    """Step 4: the user's result, with the status and proof that the judgement supports.

    With ``exact``, a miss within the rounding bound is replaced by the optimum.
    """
    result = _by_standing(instance, raw, judgement, best, exact)
    if raw.own_message and raw.own_message not in result.message:
        result = replace(result, message=f"{result.message} {raw.own_message}".strip())
    if result.allocation is None or not as_objective(best.criterion).leaves_out:
        return result
    names = (instance.labels.of("vehicle", i) for i in result.allocation.unserved.tolist())
    return replace(result, unserved=tuple(names))


def _by_standing(
    instance: Instance, raw: Result, judgement: Judgement, best: Result, exact: bool
) -> Result:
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
        if instance.added_rows:
            alone = " No second back end confirms it: see compare." * (standing is Standing.BOUNDED)
            message += f" The certificate ignores the added rows.{alone}"
        return replace(proven, proof=Proof.SEARCH, message=message)
    return replace(proven, status=Status.FEASIBLE, proof=Proof.BOUND, message=reason)


def _replaced(instance: Instance, result: Result, best: Result, shortfall: str) -> Result:
    assert best.allocation is not None
    verdict = as_objective(best.criterion).check(instance, best.allocation, best.certificate)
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
