"""What surrounds any search of a model: the clock, the partial objective and the result."""

import math
import operator
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.model import WHOLE, Model, formulate
from v2vmatch.solvers.models.request import Request, Search, SearchError, Setup
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after

Layer = Callable[[Model, Request], Search]  # it may raise TimeoutError or SearchError
Ask = Callable[[Model, float], Result]  # one search, whose building began at that clock reading
_WORK = ("nodes", "iterations")
_FRACTIONAL = "The LP's optimum is not whole, so it is a bound and no allocation."


def search_model(
    layer: Layer, setup: Setup, settings: Mapping[str, Any], instance: Instance, options: Options
) -> Result:
    """Build, search and recover, and time the three apart."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    model = formulate(instance, setup.form)
    request = Request(setup, settings, deadline, options.threads or 1)
    ask = partial(_search_once, layer, request, options.log)
    if options.objective.leaves_out:
        return _most_then_best(ask, model, started)
    if (stranded := model.stranded()) is not None:
        certificate = InfeasibilityCertificate((stranded,))
        return Result(Status.INFEASIBLE, certificate=certificate, proof=Proof.CERTIFICATE)
    return _search(ask, model, started)


def _most_then_best(ask: Ask, model: Model, started: float) -> Result:
    """One model finds how few vehicles must be left out, and a second the best sum with so few."""
    counting = replace(model, weights=np.full(len(model), float(model.instance.sign)))
    most = ask(counting.leaving_out(model.instance.vehicles), started)
    if most.status is not Status.OPTIMAL or most.allocation is None:
        return replace(most, progress=())
    best = _search(ask, model.leaving_out(len(most.allocation.unserved)), perf_counter())
    spent = _spent(most, best)
    if best.status is Status.TIMEOUT:
        best = replace(most, status=Status.FEASIBLE, proof=Proof.NONE)
    return replace(best, progress=(), **spent)


def _search(ask: Ask, model: Model, started: float) -> Result:
    result = ask(model, started)
    while (fewer := _worth_a_finer_search(model, result)) is not None:
        model, finer = fewer, ask(fewer, perf_counter())
        if finer.status is not Status.OPTIMAL:
            return replace(result, **_spent(result, finer))
        result = replace(finer, progress=result.progress, **_spent(result, finer))
    return result


def _spent(first: Result, second: Result) -> dict[str, Any]:
    """The time and work of two searches. The size is that of the first model."""
    work = {k: first.counts.get(k, 0) + second.counts[k] for k in _WORK if k in second.counts}
    timings = Timings(*map(operator.add, first.timings, second.timings))
    return {"timings": timings, "counts": {**first.counts, **work}}


def _search_once(
    layer: Layer, request: Request, log: Path | None, model: Model, started: float
) -> Result:
    side = model.side_rows
    if ((np.diff(side.starts) == 0) & ((side.lower > 0) | (side.upper < 0))).any():
        return Result(Status.INFEASIBLE, proof=Proof.SEARCH)  # not every layer takes an empty row
    try:
        with _appending_to(log) as own_log:
            search = layer(model, replace(request, log=own_log))
        result = _as_result(model, search, request.setup, started)
    except TimeoutError:
        result = Result(Status.TIMEOUT, timings=Timings(perf_counter() - started))
    except SearchError as error:
        result = Result(Status.ERROR, timings=Timings(perf_counter() - started), message=str(error))
    parts = model.conflict_rows[1], side
    size = {
        "rows": model.instance.vehicles + sum(len(part.lower) for part in parts),
        "columns": len(model),
        "nonzeros": len(model) + sum(len(part.columns) for part in parts),
        "variables": len(model),
    }
    return replace(result, counts={**size, **result.counts})


@contextmanager
def _appending_to(log: Path | None) -> Iterator[Path | None]:
    """A new file, whose text goes to the end of ``log``: one run may search several models."""
    if log is None:
        yield None
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (own := Path(folder) / "log").touch()
        try:
            yield own
        finally:
            with log.open("ab") as whole:
                whole.write(own.read_bytes())


def _as_result(model: Model, search: Search, setup: Setup, started: float) -> Result:
    status, x, bound, allocation = search.status, search.x, search.bound, None
    fractional = x is not None and np.abs(x - np.rint(x)).max() > WHOLE
    if setup.relax or fractional:  # a back end's own option may relax the model too
        solved = x is not None and status is Status.OPTIMAL  # an unfinished LP bounds nothing
        bound = float(search.costs.costs @ x) if x is not None and solved else None
        if fractional:
            status, x = Status.BOUND if solved else Status.TIMEOUT, None
    if x is not None:
        try:
            allocation = model.allocation(np.rint(x))
        except InputError as error:
            raise SearchError(f"The back end's answer is no allocation: {error}") from None
        # Given a gap to stop at, a back end calls optimal whatever is within it.
        if setup.passed_on and bound is not None and search.costs.costs @ np.rint(x) >= bound + 1:
            status = Status.FEASIBLE
    in_weights = _unscaling(model, search)
    return Result(
        status,
        allocation,
        None,
        Timings(search.began - started, search.ended - search.began, perf_counter() - search.ended),
        proof=Proof.SEARCH if status in (Status.OPTIMAL, Status.INFEASIBLE) else Proof.NONE,
        message=_FRACTIONAL if status is Status.BOUND else "",
        rounding_bound=search.costs.rounding_bound,
        counts=search.counts,
        bound=None if bound is None or status is Status.INFEASIBLE else in_weights(bound),
        progress=tuple(
            (clock - started, value)
            for clock, cost in search.progress
            if (value := in_weights(cost)) is not None
        ),
    )


def _unscaling(model: Model, search: Search) -> Callable[[float], float | None]:
    """From a sum of costs back to one of weights. None if that is not finite."""
    sign, unit = model.instance.sign, Fraction(2) ** search.costs.exponent
    best = exact_sum(np.maximum.reduceat(sign * model.weights, model.vehicle_starts()[:-1]))
    best += model.instance.vehicles * int(search.costs.costs.min()) * unit  # if they were raised
    noise = 1e-6 + 1e-12 * float(search.costs.costs.max())  # costs are whole, and floats are not

    def in_weights(cost: float) -> float | None:
        if not math.isfinite(cost):
            return None
        total = best - Fraction(round(cost) if abs(cost - round(cost)) <= noise else cost) * unit
        return float(sign * total) if abs(total) < 1e308 else None

    return in_weights


def _worth_a_finer_search(model: Model, result: Result) -> Model | None:
    """The edges that can still matter, if hopeless ones such as stand-ins set the rounding's scale.

    An edge that alone loses more than the whole allocation found is in no better one.
    """
    instance, allocation = model.instance, result.allocation
    if result.status is not Status.OPTIMAL or not result.rounding_bound or allocation is None:
        return None
    gains, own = instance.sign * model.weights, np.zeros(instance.vehicles)
    own[allocation.subframe >= 0] = allocation.pick(instance.weights)
    best = np.maximum.reduceat(gains, model.vehicle_starts()[:-1])
    with np.errstate(over="ignore"):
        loss = best[model.vehicle] - gains
        total = (best - instance.sign * own).sum()
        keep = loss <= 2 * total
    return model.only(keep) if loss[keep].max() < loss.max() / 2**10 else None
