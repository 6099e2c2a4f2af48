"""A third party's function as a solver."""

import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from time import perf_counter
from typing import Any

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.loading import load_function, one_line
from v2vmatch.solvers.result import Options, Proof, Result, Run, Status, Timings

_OFFERED = ("time_limit", "threads", "seed")


def load_plugin(target: str) -> Run:
    """The solver at ``module:function``.

    The function takes an instance, and whichever of ``time_limit``, ``threads`` and ``seed`` it
    names. An ``Allocation`` or ``(subframe, subchannel)`` claims the optimum, and None claims
    infeasibility. A heuristic returns ``Result(Status.FEASIBLE, allocation)``.
    """
    function = load_function(target, "solver")
    try:
        wanted = [option for option in _OFFERED if option in inspect.signature(function).parameters]
    except ValueError:  # a compiled function may have no signature
        wanted = []
    return partial(_run, function, wanted)


def _run(
    function: Callable[..., Any], wanted: list[str], instance: Instance, options: Options
) -> Result:
    started = perf_counter()
    try:
        with redirect_stdout(sys.stderr):  # standard output may be promised to --json
            answer = function(instance, **{name: getattr(options, name) for name in wanted})
        result = _as_result(answer)
    except MemoryError:
        raise
    except Exception as error:
        result = Result(Status.ERROR, message=f"The solver failed: {one_line(error)}.")
    result.timings = Timings(solve=perf_counter() - started)
    return result


def _as_result(answer: Any) -> Result:
    """Keep only the allocation and the claim: objective and proof are never the solver's own."""
    status = Status.INFEASIBLE if answer is None else Status.OPTIMAL
    if isinstance(answer, Result):
        status, answer = Status(answer.status), answer.allocation
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return Result(status, proof=Proof.SEARCH if status is Status.INFEASIBLE else Proof.NONE)
    if not isinstance(answer, Allocation):
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise TypeError("it must return an Allocation, (subframe, subchannel) or None")
        answer = Allocation(*answer)
    return Result(status, answer, proof=Proof.SEARCH if status is Status.OPTIMAL else Proof.NONE)
