"""A third party's function as a solver."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial, update_wrapper
from time import perf_counter
from typing import Any, TypeVar, cast

from v2vmatch.formulations.allocation import as_allocation
from v2vmatch.formulations.errors import Declined, InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.loading import UserCodeError, UserFunction
from v2vmatch.solvers.models.request import family
from v2vmatch.solvers.result import Options, Proof, Result, Run, Status, Timings
from v2vmatch.solvers.running.solver import Solver

Function = TypeVar("Function", bound=Callable[..., Any])
_OFFERED = ("time_limit", "threads", "seed")
_DECLARATION = "_v2vmatch_declares"


def declare(
    *,
    back_end: str | None = None,
    version: str | None = None,
    layer: str | None = None,
    form: str | None = None,
    overlap: bool = True,
    added_rows: bool = False,
) -> Callable[[Function], Function]:
    """A decorator by which your own solver says what it is, and what it takes.

    Parameters
    ----------
    back_end
        The code that does its search, such as ``"highs"``. Solvers with one back end do not
        confirm each other.
    version
        Shown in reports, such as ``"cvxpy 1.9"``.
    layer, form
        The modelling library, and the form of the model.
    overlap, added_rows
        Whether it takes overlapping clusters, and the rows of a model's ``with_rows``.
    """
    texts = {"back_end": back_end, "own_version": version, "layer": layer, "form": form}
    if not all(isinstance(text, str | None) for text in texts.values()):
        raise InputError("declare: give back_end, version, layer and form as text.")
    texts["back_end"] = back_end and family(back_end)
    takes = {"overlap": bool(overlap), "added_rows": bool(added_rows)}
    said = {field: text for field, text in texts.items() if text} | takes

    def attach(function: Function) -> Function:
        own: Any = function
        if inspect.isroutine(own) and not inspect.isfunction(own):  # a method takes no attribute
            own = update_wrapper(partial(own), own)
        setattr(own, _DECLARATION, said)
        return cast(Function, own)

    return attach


def declared(solver: Solver, function: UserFunction) -> Solver:
    """The plug-in with its function, and what that says of itself."""
    own = function.function
    wrapped = own.func if isinstance(own, partial) else None
    said = getattr(own, _DECLARATION, None) or getattr(wrapped, _DECLARATION, {})
    return replace(solver, function=function, **said)


def as_run(solver: Solver) -> Run:
    """A resolved plug-in, to be called as the built-in solvers are.

    The function takes an instance, and whichever of ``time_limit``, ``threads`` and ``seed`` it
    names, and the settings in its brackets. An ``Allocation`` or ``(subframe, subchannel)`` claims
    the optimum, and None claims infeasibility.
    A heuristic returns ``Result(Status.FEASIBLE, allocation)``.
    """
    assert solver.function is not None
    try:
        parameters: Mapping[str, Any] = inspect.signature(solver.function.function).parameters
    except ValueError:  # a compiled function may have no signature
        parameters = {}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for key, _ in solver.given:
        if not takes_any and key not in list(parameters)[1:]:
            raise InputError(f"solver {solver.name}: its function has no parameter {key!r}.")
    return partial(_run, solver, [option for option in _OFFERED if option in parameters])


def _run(solver: Solver, wanted: list[str], instance: Instance, options: Options) -> Result:
    assert solver.function is not None
    keywords = {name: getattr(options, name) for name in wanted} | dict(solver.given)
    started = perf_counter()
    try:
        result = solver.function.call(_as_result, instance, **keywords)
    except UserCodeError as error:
        if isinstance(error.__cause__, Declined):
            raise Declined(f"{solver.name} declines: {error.__cause__}") from None
        result = Result(Status.ERROR, message=f"The solver failed: {error}.")
    result.timings = _within(result.timings, perf_counter() - started)
    return result


def _as_result(answer: Any) -> Result:
    """Its claim and its own account. The objective and the proof are never the solver's own."""
    if not isinstance(answer, Result):
        answer = Result(Status.INFEASIBLE if answer is None else Status.OPTIMAL, answer)
    status, stages = Status(answer.status), answer.timings
    stages = Timings(**stages) if isinstance(stages, Mapping) else Timings(*stages)
    if not all(0 <= seconds < math.inf for seconds in stages):
        raise ValueError("its timings must be seconds from 0 up")
    if status is Status.BOUND and answer.bound is None:
        raise ValueError("with the status bound it must give its bound")
    found = status in (Status.OPTIMAL, Status.FEASIBLE)
    return Result(
        status,
        as_allocation(answer.allocation) if found else None,
        timings=Timings(*map(float, stages[:3])),
        proof=Proof.SEARCH if status in (Status.OPTIMAL, Status.INFEASIBLE) else Proof.NONE,
        message=str(answer.message or ""),
        bound=float(answer.bound)
        if answer.bound is not None and math.isfinite(answer.bound)
        else None,
        back_end=family(str(answer.back_end)),  # of the solver of ours whose result it hands on
        own_message=str(answer.message or ""),
        counts={str(name): _whole(name, count) for name, count in answer.counts.items()},
    )


def _whole(name: object, count: Any) -> int:
    if count != int(count):
        raise ValueError(f"its count {name!r} must be a whole number")
    return int(count)


def _within(own: Timings, total: float) -> Timings:
    """The stages as the solver tells them, made to add up to the time that we measured."""
    if own.total >= total > 0:
        return Timings(*(seconds * total / own.total for seconds in own))
    untold = next((stage for stage in ("solve", "build") if not getattr(own, stage)), "recover")
    return own._replace(**{untold: getattr(own, untold) + total - own.total})
