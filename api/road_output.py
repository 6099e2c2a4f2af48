"""The folder that a simulation's record and report go to."""

import tempfile
from pathlib import Path

from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.roads.store import FILE_NAME, read_simulation, write_simulation
from v2vmatch.formulations.errors import InputError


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


def write(simulation: Simulation, out: Path) -> None:
    from v2vmatch.reports.render import render
    from v2vmatch.reports.roads.report import road_report

    write_simulation(simulation, out)
    render(road_report(simulation), out)
