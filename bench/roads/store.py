"""``simulation.json``: a run's record, from which its report can be made again."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from v2vmatch.bench.roads import records
from v2vmatch.bench.roads.records import ReceptionCounts, Simulation
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import write_text

FORMAT = 3  # it adds two settings; a record that has them at their defaults is format 2
_NEWER = {"skip": records.Settings.skip, "power": records.Settings.power}
FILE_NAME = "simulation.json"
_HISTOGRAMS = {
    "planned_rate",
    "achieved_rate",
    "seconds",
    "inter_reception_time",
    "data_age",
    "busy_ratio",
}


def as_document(simulation: Simulation) -> dict[str, Any]:
    """The record as JSON values, with each scheduler's reception ratio and range worked out."""
    document = {"format": FORMAT, **asdict(simulation)}
    if _NEWER.items() <= (settings := document["settings"]).items():
        document |= {"format": 2, "settings": {k: settings[k] for k in settings if k not in _NEWER}}
    for stored, outcome in zip(document["outcomes"], simulation.outcomes, strict=True):
        stored.update(reception_ratio=outcome.reception_ratio, range_90=outcome.range_90)
    return document


def write_simulation(simulation: Simulation, folder: Path) -> None:
    write_text(
        folder / FILE_NAME,
        json.dumps(as_document(simulation), allow_nan=False, default=_number) + "\n",
    )


def _number(value: Any) -> Any:
    return value.item()  # a setting that the caller gave as a NumPy scalar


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
        if version == 1:  # the solver came first, and the others had only their built-in names
            for place, outcome in enumerate(stored["outcomes"]):
                outcome["kind"] = outcome["scheduler"] if place else Kind.SOLVER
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
    road, settings = stored["map"], stored["settings"]
    stored["map"] = _record(records.Map, road | {"clusters": list(map(tuple, road["clusters"]))})
    tuning = _record(Tuning, settings.get("tuning"))
    stored["settings"] = records.Settings(**settings | {"tuning": tuning})
    stored["outcomes"] = tuple(map(_totals, stored["outcomes"]))
    return Simulation(**_with_tuples(stored))


def _totals(stored: dict[str, Any]) -> records.SchedulerTotals:
    for worked_out in ("reception_ratio", "range_90"):
        stored.pop(worked_out, None)
    stored["kind"] = Kind(stored["kind"])
    stored["within_reach"] = ReceptionCounts(**stored["within_reach"])
    for name in ("by_distance", "stretches"):
        stored[name] = tuple(ReceptionCounts(**counts) for counts in stored[name])
    for name in _HISTOGRAMS & stored.keys():
        stored[name] = _record(records.Histogram, stored[name])
    return records.SchedulerTotals(**_with_tuples(stored))


def _record(kind: type, stored: dict[str, Any] | None) -> Any:
    return None if stored is None else kind(**_with_tuples(stored))


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if type(value) is list else value for key, value in stored.items()}
