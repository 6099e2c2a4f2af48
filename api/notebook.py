"""Allocations as a notebook has them: in a data frame, and in a figure."""

import warnings
from typing import TYPE_CHECKING, Any

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def allocation_in(given: Any, instance: Instance) -> Any:
    """The allocation of a frame or a result. Anything else is handed back."""
    if isinstance(given, Result):
        if given.allocation is None:
            raise InputError(f"allocation: this result is {given.status}, and has none.")
        return given.allocation
    if not is_frame(given):
        return given
    from v2vmatch.instances.files.solutions.reading import read_frame

    allocation, notes = read_frame(given, instance)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return allocation


def figure(instance: Instance, allocation: Any, result: Result | None) -> "Figure":
    """The grid of ``solve --plot``. A result also gives the title its status and solver."""
    from v2vmatch.reports import grid

    if not isinstance(allocation, Allocation):
        raise InputError("allocation: give an Allocation, a Result or a data frame.")
    if result is None:
        return grid.draw(instance, allocation)
    return grid.draw(instance, allocation, result.status, result.solver)
