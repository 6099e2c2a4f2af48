"""The public functions on instances. Each imports what it needs when it is first called."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.certificate import AnyCertificate
from v2vmatch.formulations.check.objective import SUM, chosen_objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models import model
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.instances.rates import BANDWIDTH
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Result, checked_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from v2vmatch.bench.campaign.records import Campaign
    from v2vmatch.bench.comparison import Comparison
    from v2vmatch.instances.library.entries import Entry
    from v2vmatch.solvers.running.batch import Batch


def solve(
    instance: Instance | Model | ArrayLike,
    solver: str | Callable[..., Any] = "auto",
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
        An instance, a model, or bare weights to maximize in one cluster.
    solver
        A name from ``v2vmatch solvers``, a function, or ``module:function``. Settings go in
        brackets, as in ``highs[form=reduced]``.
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
    asked = chosen_objective(objective, partial)
    # A bare array has no labels, and its solve is too short to spend time on a frame's weights.
    named = None if type(instance) is np.ndarray else (instance := _as_instance(instance))
    if named and named.added_rows and str(solver).partition("[")[0] == "auto":
        solver = str(solver).replace("auto", "highs")  # the fastest without the reduction
    plain = solver == "auto" and asked is SUM and time_limit is None
    direct = pipeline.solve_directly(instance, options, exact) if plain else None
    result = direct or pipeline.solve(_as_instance(instance), solver, options, asked, exact)
    return result if named is None else result.labelled(named)


def verify(
    instance: Instance | Model | ArrayLike,
    allocation: "Allocation | DataFrame",
    certificate: AnyCertificate | None = None,
    *,
    objective: str | None = None,
    partial: bool | None = None,
) -> Verdict:
    """Check an allocation in exact arithmetic. Without a certificate, make one.

    If neither ``objective`` nor ``partial`` is given, the certificate's own objective is checked.
    A data frame has the columns vehicle, subframe and subchannel, in the instance's labels.
    """
    from v2vmatch import notebook
    from v2vmatch.solvers.judging import verification

    instance = _as_instance(instance)
    found = notebook.allocation_in(allocation, instance)
    return verification.verify(instance, found, certificate, objective, partial)


def compare(
    instance: Instance | Model | ArrayLike,
    solvers: Sequence[str | Callable[..., Any]] | None = None,
    time_limit: float | None = None,
    *,
    objective: str = "sum",
    partial: bool = False,
) -> "Comparison":
    """Run PuLP, CP-SAT and Hungarian (or ``solvers``), and judge each by one certificate."""
    from v2vmatch.bench import comparison

    asked = chosen_objective(objective, partial)
    found = comparison.compare(instance := _as_instance(instance), solvers, time_limit, asked)
    for result in found.results.values():
        result.labelled(instance)
    return found


def plot(
    instance: "Instance | Model | ArrayLike | Campaign",
    allocation: "Allocation | Result | DataFrame | None" = None,
) -> "Figure":
    """An allocation on its grid of subframes and subchannels, as a Matplotlib figure.

    A campaign, given alone, is drawn as reception against density.
    """
    from v2vmatch import notebook
    from v2vmatch.bench.campaign.records import Campaign
    from v2vmatch.reports.roads.campaign_figures import by_density

    if isinstance(instance, Campaign):
        return by_density(instance)
    instance, result = _as_instance(instance), allocation if type(allocation) is Result else None
    return notebook.figure(instance, notebook.allocation_in(allocation, instance), result)


def formulate(instance: Instance | Model | ArrayLike, form: str = "full") -> Model:
    """The instance as columns and rows: ``"full"`` (3), ``"reduced"`` (6) or ``"pairwise"``."""
    return model.formulate(_as_instance(instance), form)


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


def library(*wanted: str) -> "tuple[Entry, ...]":
    """The named instances: all, or those of the given tiers and names. See docs/library.md."""
    from v2vmatch.instances.library.entries import select

    return select(*wanted)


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


def _as_instance(given: Any, sense: str = "max") -> Instance:
    if isinstance(given, Instance):
        return given
    if isinstance(given, Model):
        return given.instance
    if is_frame(given):
        return read_instance(given, sense=None if sense == "max" else sense)  # it may hold costs
    return Instance(given, sense)
