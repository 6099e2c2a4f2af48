"""A simulation with the folder that its record and report go to."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from v2vmatch.bench.roads import simulation
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.roads.road import as_path
from v2vmatch.bench.roads.store import FILE_NAME, read_simulation, write_simulation
from v2vmatch.formulations.errors import InputError


def simulate(
    options: SimulationOptions,
    allocations: object,
    out: object,
    progress: Callable[[int], None] | None,
) -> Simulation:
    """Run a simulation, and write the files that were asked for."""
    road, scenario, line_up = simulation.prepared(options)
    table, folder = as_path("allocations", allocations), as_path("out", out)
    if folder:
        check(folder)
    found = simulation.simulate(road, scenario, line_up, options.awareness_range, table, progress)
    if folder:
        write(found, folder)
    return found


def check(out: Path) -> None:
    """Refuse before the run, which may be long, a folder that cannot take its results."""
    from v2vmatch.reports.render import check_folder

    try:
        check_folder(out)
        nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{out}: cannot write there: {error.strerror}. Name another.") from None
    if (out / FILE_NAME).exists():
        read_simulation(out)  # only a record of ours is replaced


def write(found: Simulation, out: Path) -> None:
    from v2vmatch.reports.render import render
    from v2vmatch.reports.roads.report import road_report

    write_simulation(found, out)
    render(road_report(found), out)
