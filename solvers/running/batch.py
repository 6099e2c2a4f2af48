"""Many instances of one shape, on all cores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.array_kinds import as_numpy, is_frame, is_xarray
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, check_sense
from v2vmatch.formulations.subnormals import require_subnormals
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.result import Options, checked_options
from v2vmatch.solvers.running import dispatch
from v2vmatch.solvers.stopping import cores, map_stoppably

_CHUNK = 2**22  # edges in one call: a few milliseconds, and 32 MB if they must be converted
Convert = Callable[[Any, str], Instance]


@dataclass(frozen=True, eq=False)
class Batch:
    """A row for each instance. An infeasible one has the objective NaN and the indices -1."""

    objective: Floats
    subframe: Ints
    subchannel: Ints

    @property
    def feasible(self) -> Bools:
        return ~np.isnan(self.objective)


def solve_batch(
    weights: ArrayLike, sense: str, threads: int | None, convert: Convert = Instance
) -> Batch:
    """``convert`` makes an instance of each item of a list."""
    check_sense(sense)
    workers = checked_options(threads=threads).threads or cores()
    stack = _as_stack(weights, sense, convert)
    require_subnormals(stack)
    count, n, m, k = stack.shape
    batch = Batch(np.full(count, np.nan), *np.full((2, count, n), UNALLOCATED))
    if not n:
        batch.objective[:] = 0.0
        return batch
    size = max(1, min(_CHUNK // (n * m * k), -(-count // workers)))
    sign, everyone = 1.0 if sense == "max" else -1.0, np.arange(n)

    def solve_chunk(first: int, stop: Ints) -> None:
        rows = slice(first, first + size)
        if not stop[0]:
            chunk = np.ascontiguousarray(stack[rows], dtype=np.float64)
            answers = batch.objective[rows], batch.subframe[rows], batch.subchannel[rows]
            solve_each(chunk, sign, everyone, *answers, stop)

    if count and n <= m and code.chosen().NAME == "numba":  # or each is solved alone
        from v2vmatch.solvers.kernels.batches import solve_each

        map_stoppably(solve_chunk, range(0, count, size), workers)
    unsolved, infeasible = np.isnan(batch.objective), np.isinf(batch.objective)
    batch.objective[infeasible] = np.nan
    batch.subframe[infeasible] = UNALLOCATED
    for b in np.flatnonzero(unsolved).tolist():
        _solve_alone(_instance(stack[b], sense, b), batch, b)
    return batch


def _as_stack(given: Any, sense: str, convert: Convert) -> NDArray[Any]:
    """Four dimensions of values that float64 holds exactly."""
    listed = isinstance(given, list | tuple)
    if is_frame(given) or isinstance(given, Instance) or (listed and not given):
        raise InputError("weights: give an array, or a list with the weights of each instance.")
    if is_xarray(given) and "cluster" in given.coords and given.coords["cluster"].ndim:
        raise InputError("weights: a batch has no clusters. Call solve for each instance.")
    if not listed:
        given = as_numpy(given, batch=True)
        if given.ndim not in (3, 4):
            raise InputError(
                f"weights: found {given.ndim} dimension(s). Give instances × vehicles × subframes, "
                "or instances × vehicles × subframes × subchannels."
            )
        if given.shape[1] and 0 in given.shape[2:]:
            raise InputError(f"weights: the shape {given.shape} leaves nothing to allocate.")
        if not given.size or (not np.ma.isMaskedArray(given) and _fits(given)):
            return np.asarray(given if given.ndim == 4 else given[..., None])
    each = [_instance(weights, sense, b, convert).weights for b, weights in enumerate(given)]
    for b, weights in enumerate(each):
        if weights.shape != each[0].shape:
            raise InputError(
                f"instance {b} has the shape {weights.shape}, instance 0 {each[0].shape}. "
                "Make a batch for each shape."
            )
    return np.stack(each)


def _fits(array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu" and array.itemsize > 4:
        return bool(array.min(initial=0) >= -(2**53) and array.max(initial=0) <= 2**53)
    return array.dtype.kind in "biuf" and array.itemsize <= 8


def _instance(weights: object, sense: str, index: int, convert: Convert = Instance) -> Instance:
    try:
        instance = convert(weights, sense)
    except InputError as error:
        raise InputError(f"instance {index}: {error}") from None
    if instance.sense != sense:
        raise InputError(f'instance {index} has another sense. Pass sense="{instance.sense}".')
    if instance.added_rows:
        raise InputError(f"instance {index} has added rows, which a batch has not. Call solve.")
    if len(instance.clusters) > 1:
        raise InputError(f"instance {index} has clusters, which a batch has not. Call solve.")
    return instance


def _solve_alone(instance: Instance, batch: Batch, b: int) -> None:
    result = dispatch.run(instance, "auto", Options())
    if result.allocation is None:
        batch.subframe[b] = batch.subchannel[b] = UNALLOCATED
    else:
        batch.objective[b] = result.objective
        batch.subframe[b], batch.subchannel[b] = (
            result.allocation.subframe,
            result.allocation.subchannel,
        )
