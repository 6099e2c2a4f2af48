"""``simulation.json``: a run's record, from which its report can be made again."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from v2vmatch.bench.roads import records
from v2vmatch.bench.roads.records import ReceptionCounts, Simulation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import write_text

FORMAT = 1
FILE_NAME = "simulation.json"


def as_document(simulation: Simulation) -> dict[str, Any]:
    """The record as JSON values, with each scheduler's reception ratio worked out."""
    document = {"format": FORMAT, **asdict(simulation)}
    for stored, outcome in zip(document["outcomes"], simulation.outcomes, strict=True):
        stored["reception_ratio"] = outcome.within_reach.ratio
    return document


def write_simulation(simulation: Simulation, folder: Path) -> None:
    write_text(folder / FILE_NAME, json.dumps(as_document(simulation), allow_nan=False) + "\n")


def read_simulation(folder: Path) -> Simulation:
    """The record in a folder that ``simulate`` wrote."""
    path = folder / FILE_NAME
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored.pop("format")) > FORMAT:
            raise InputError(
                f"{path}: the file has format {version}, and this v2vmatch reads format {FORMAT}. "
                "Upgrade v2vmatch."
            )
        return _simulation(stored)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a folder that simulate wrote.") from None
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise InputError(
            f"{path}: v2vmatch did not write this file, or it is damaged. "
            "Move it, or name another folder."
        ) from None


def _simulation(stored: dict[str, Any]) -> Simulation:
    period, x, y, clusters = (stored["map"][name] for name in ("period", "x", "y", "clusters"))
    stored["map"] = records.Map(period, tuple(x), tuple(y), tuple(map(tuple, clusters)))
    stored["settings"] = records.Settings(**stored["settings"])
    stored["outcomes"] = tuple(map(_outcome, stored["outcomes"]))
    return Simulation(**stored)


def _outcome(stored: dict[str, Any]) -> records.SchedulerTotals:
    del stored["reception_ratio"]
    stored["within_reach"] = ReceptionCounts(**stored["within_reach"])
    for name in ("by_distance", "stretches"):
        stored[name] = tuple(ReceptionCounts(**counts) for counts in stored[name])
    for name in ("planned_rate", "achieved_rate", "seconds"):
        sample = stored[name]
        columns = {column: tuple(sample[column]) for column in ("values", "counts")}
        stored[name] = records.Histogram(**sample | columns)
    return records.SchedulerTotals(**stored)
