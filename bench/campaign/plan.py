"""Which roads and seeds a campaign runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.road import as_path
from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.scenario import check_number

SPEEDS = 30, 70, 140  # km/h: a jam, and the two speeds of TR 36.885
_MOST_SEEDS, _MOST_JOBS = 10_000, 1024


@dataclass(frozen=True)
class Plan:
    """By the name of each road, the options of its runs but for the seed."""

    roads: Mapping[str, SimulationOptions]
    seeds: tuple[int, ...]
    jobs: int


def planned(traces: Any, speeds: Any, seeds: Any, jobs: int, options: SimulationOptions) -> Plan:
    """The plan for a caller's arguments."""
    check_number("jobs", jobs, 1, _MOST_JOBS, whole=True)
    roads = [(name, replace(options, trace=t, speed=None)) for name, t in _named(traces)]
    if speeds is not None and options.speed is not None:
        raise InputError("speed and speeds: give one of them.")
    speeds = options.speed if speeds is None else speeds
    if roads:  # these flags describe the traces, and the freeway would refuse them
        options = replace(options, coordinates=None, decimal=None, encoding=None, columns=None)
    for speed in _listed(speeds) if roads or speeds is not None else SPEEDS:
        check_number("speeds", speed, 5, 300, "km/h")
        roads.append((f"freeway at {speed:g} km/h", replace(options, speed=float(speed))))
    _check_distinct("roads", [name for name, _ in roads])
    return Plan(dict(roads), _seeds(seeds, options.seed), int(jobs))


def _listed(given: Any) -> list[Any]:
    several = np.iterable(given) and not isinstance(given, str) and not is_frame(given)
    return list(given) if several else [given] * (given is not None)


def _named(traces: Any) -> list[tuple[str, Any]]:
    """A file goes by its name, or by its whole path if another has the same name."""
    given = list(traces.values()) if isinstance(traces, Mapping) else _listed(traces)
    if any(trace is None for trace in given):
        raise InputError("traces: found None. Give a path or a frame, or speeds for the freeway.")
    paths = [None if is_frame(trace) else as_path("traces", trace) for trace in given]
    for path in filter(None, paths):
        if path == Path("-") or (path.exists() and not path.is_file()):
            raise InputError(f"{path}: a campaign reads a trace once for each seed. Name a file.")
    if isinstance(traces, Mapping):
        return list(zip(map(str, traces), given, strict=True))
    short = [path.name if path else f"frame {n}" for n, path in enumerate(paths, start=1)]
    names = [
        name if short.count(name) == 1 else str(p) for name, p in zip(short, paths, strict=True)
    ]
    return list(zip(names, given, strict=True))


def _seeds(given: Any, first: int) -> tuple[int, ...]:
    check_number("seed", first, 0, whole=True)
    if not np.iterable(given):
        check_number("seeds", given, 1, _MOST_SEEDS, whole=True)
        return tuple(range(first, first + given))
    if first:
        raise InputError("seed: it is the first of a number of seeds. With a list, leave it out.")
    for seed in (seeds := _listed(given)):
        check_number("seeds", seed, 0, whole=True)
    _check_distinct("seeds", seeds)
    return tuple(map(int, seeds))


def _check_distinct(what: str, names: list[Any]) -> None:
    if not names:
        raise InputError(f"{what}: there is none. Give at least one.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{what}: {twice[0]} is there twice. Give each once.")
