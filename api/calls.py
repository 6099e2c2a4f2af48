"""The public functions. Each imports what it needs when it is first called."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.certificate import AnyCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.instances.rates import BANDWIDTH
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Result, checked_options, chosen_objective
from v2vmatch.solvers.running import dispatch

if TYPE_CHECKING:
    from pandas import DataFrame

    from v2vmatch.bench.comparison import Comparison
    from v2vmatch.bench.roads.records import Simulation
    from v2vmatch.solvers.running.batch import Batch

_LARGE_ARRAY = 2 * 10**6  # weights, which are not copied just to see whether NumPy would do


def solve(
    instance: Instance | ArrayLike,
    solver: str = "auto",
    time_limit: float | None = None,
    exact: bool = False,
    *,
    objective: str = "sum",
    threads: int | None = None,
    seed: int = 0,
    warm_start: Result | None = None,
    partial: bool = False,
) -> Result:
    """Allocate one resource to each vehicle.

    Parameters
    ----------
    instance
        An instance, or bare weights to maximize in one cluster.
    solver
        A name from ``v2vmatch solvers``, or ``module:function``.
    time_limit
        Seconds for building and solving. Compilation does not count.
    exact
        Finish in exact arithmetic, so that the certificate's gap is 0.
    objective
        ``"sum"``, or ``"max-min"``: the best worst weight, then the best sum.
    threads
        By default disjoint clusters use all cores, and the ILP and CP-SAT one.
    seed
        For the solver ``random``.
    warm_start
        The result of a similar instance, whose prices the search starts from.
    partial
        Serve as many vehicles as possible, and among those allocations take the best sum.
    """
    options = checked_options(time_limit, threads, seed, warm_start)
    if solver == "auto" and not code.settled and not _is_large(instance):
        with code.one_off(instance := _as_instance(instance)):
            objective = chosen_objective(objective, partial)
            return pipeline.solve(instance, solver, options, objective, exact)
    plain = solver == "auto" and objective == "sum" and time_limit is None and not partial
    if plain and (raw := dispatch.solve_directly(instance, warm_start)):
        return pipeline.conclude_directly(instance, raw, options) if exact else raw
    objective = chosen_objective(objective, partial)
    return pipeline.solve(_as_instance(instance), solver, options, objective, exact)


def verify(
    instance: Instance | ArrayLike,
    allocation: Allocation,
    certificate: AnyCertificate | None = None,
    *,
    objective: str = "sum",
    partial: bool = False,
) -> Verdict:
    """Check an allocation in exact arithmetic. Without a certificate, make one."""
    from v2vmatch.solvers.judging import verification

    objective = chosen_objective(objective, partial)
    instance = _as_instance(instance)
    with code.one_off(instance) if certificate is None else nullcontext():
        return verification.verify(instance, allocation, certificate, objective)


def compare(
    instance: Instance | ArrayLike,
    solvers: Sequence[str] | None = None,
    time_limit: float | None = None,
    *,
    objective: str = "sum",
    partial: bool = False,
) -> "Comparison":
    """Run PuLP, CP-SAT and Hungarian (or ``solvers``), and judge each by one certificate."""
    from v2vmatch.bench import comparison

    objective = chosen_objective(objective, partial)
    return comparison.compare(_as_instance(instance), solvers, time_limit, objective)


def solve_batch(weights: ArrayLike, sense: str = "max", *, threads: int | None = None) -> "Batch":
    """Solve instances × vehicles × subframes × subchannels, on all cores by default."""
    from v2vmatch.solvers.running import batch

    return batch.solve_batch(weights, sense, threads, _as_instance)


def generate(
    family: str,
    vehicles: int = 100,
    subchannels: int = 7,
    seed: int = 0,
    *,
    subframes: int | None = None,
    clusters: int | None = None,
    overlap: float = 0.3,
    whole: bool = True,
) -> Instance:
    """A seeded instance of a family, with ``vehicles`` in each cluster."""
    from v2vmatch.instances.families import generation
    from v2vmatch.instances.recipe import Recipe

    return generation.generate(
        Recipe(family, vehicles, subchannels, seed, subframes, clusters, overlap, whole)
    )


def read_instance(
    path: "str | os.PathLike[str] | DataFrame | ArrayLike",
    subchannels: int | None = None,
    sense: str | None = None,
    *,
    missing: str = "error",
    values: str | None = None,
    bandwidth: float = BANDWIDTH,
    variable: str | None = None,
    header: bool | None = None,
    names: bool | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    column_order: str | None = None,
) -> Instance:
    """Read a table, an array file, JSON, OR-Library or DIMACS text, a DataFrame or an array.

    Each keyword is also a flag of the commands, and messages name it as one.

    Parameters
    ----------
    path
        A file, perhaps gzipped; ``"-"`` for standard input; a pandas or Polars
        DataFrame; or any array that ``Instance`` takes.
    subchannels
        K, where column ``a*K + k`` of a matrix is subchannel ``k`` of subframe ``a``.
    sense
        ``"max"`` or ``"min"``, in place of what the file says.
    missing
        ``"forbid"`` takes an empty or NaN cell for a forbidden edge.
    values
        ``"rate"``, ``"weight"``, ``"cost"``, ``"sinr"`` or ``"sinr_db"``.
    bandwidth
        Hertz, for turning SINR into a rate.
    variable
        The array, or the sheet of a workbook.
    header, names
        Whether the first row, and the first column, of a wide table hold labels.
    layout
        ``"wide"``, ``"long"`` or ``"orlib"``.
    decimal, encoding
        The decimal mark and the encoding of text.
    column_order
        ``"matlab"`` where column ``k*S + a`` is subchannel ``k`` of subframe ``a``, or ``"numpy"``.
    """
    from v2vmatch.instances.files.formats import reading

    return reading.read_instance(
        path,
        subchannels,
        sense,
        missing=missing,
        values=values,
        bandwidth=bandwidth,
        variable=variable,
        header=header,
        names=names,
        layout=layout,
        decimal=decimal,
        encoding=encoding,
        column_order=column_order,
    )


def simulate(
    trace: str | os.PathLike[str] | None = None,
    schedulers: Sequence[str | Callable[..., Any]] | None = None,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    periods: int | None = None,
    speed: float | None = None,
    coordinates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: str | None = None,
    subframes: int = 100,
    subchannels: int = 7,
    cluster_size: int | None = None,
    overlap: float = 0.0,
    path_loss: str = "winner-b1",
    reach: float = 160.0,
    awareness_range: float = 150.0,
    threshold: float | None = None,
    power_levels: Sequence[float] | None = None,
    rounds: int = 1,
    keep_probability: float = 0.8,
    counter: Sequence[int] | None = None,
    sensing_window: int | None = None,
    rsrp_threshold: float | None = None,
    candidate_share: float = 0.2,
    allocations: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
) -> "Simulation":
    """Allocate every 100 ms on a road, and count the messages that arrive.

    Each keyword but ``progress`` is also a flag of ``v2vmatch simulate``; see docs/roads.md.

    Parameters
    ----------
    trace
        A file of positions. Without it, the 3GPP freeway.
    schedulers
        Names, ``module:function``, or functions that take a period and return an allocation.
    allocations, out
        A CSV file for every allocation, and a folder for the record and the report.
    progress
        It is called with the number of periods done.
    """
    from v2vmatch import road_output
    from v2vmatch.bench.roads import simulation
    from v2vmatch.bench.roads.line_up import LineUp, checked_tuning
    from v2vmatch.bench.roads.road import Road, as_path, trace_of
    from v2vmatch.instances.roads.path_loss import find_model
    from v2vmatch.instances.roads.radio import THRESHOLD_DB
    from v2vmatch.instances.roads.scenario import Scenario

    road = Road(trace_of(trace, coordinates, decimal, encoding, columns), periods, speed)
    size = subframes if cluster_size is None else cluster_size
    decodes = THRESHOLD_DB if threshold is None else threshold
    model = find_model(path_loss)
    scenario = Scenario(subframes, subchannels, size, overlap, model, reach, decodes, seed)
    tuning = checked_tuning(
        power_levels,
        rounds,
        keep_probability,
        counter,
        sensing_window,
        rsrp_threshold,
        candidate_share,
    )
    line_up = LineUp(solver, schedulers, checked_options(time_limit).time_limit, tuning)
    table, folder = as_path("allocations", allocations), as_path("out", out)
    if folder:
        road_output.check(folder)
    found = simulation.simulate(road, scenario, line_up, awareness_range, table, progress)
    if folder:
        road_output.write(found, folder)
    return found


def _is_large(given: object) -> bool:
    return isinstance(given, np.ndarray) and given.size > _LARGE_ARRAY


def _as_instance(given: Any, sense: str = "max") -> Instance:
    if isinstance(given, Instance):
        return given
    if is_frame(given):
        return read_instance(given, sense=None if sense == "max" else sense)  # it may hold costs
    return Instance(given, sense)
