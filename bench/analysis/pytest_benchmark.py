"""Reads the file of pytest-benchmark's ``--benchmark-json`` as records."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from v2vmatch.bench.analysis.runs import instance_of
from v2vmatch.bench.sweep.records import Machine, Outcome, Record, storable
from v2vmatch.bench.sweep.sources import shares_vehicles
from v2vmatch.bench.sweep.store import parse
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import FAMILIES
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.running.registry import registered
from v2vmatch.solvers.running.solver import Kind

_WAY_OUT = "Give a folder that `bench` wrote, or the file of `pytest --benchmark-json`."
_OUR_TEST = "test_formulations.py::test_formulation["
_MALFORMED = (KeyError, TypeError, ValueError, AttributeError, ArithmeticError)


def read_benchmarks(path: Path) -> tuple[list[Record], int]:
    """Our suite's own records, and the benchmarks whose ``extra_info`` describes a run.

    Also returns the number of the other benchmarks.
    """
    try:
        document = json.loads(path.read_bytes())
        benchmarks = list(document["benchmarks"])
        whole = [json.dumps(record).encode() for record in document.get("v2vmatch", ())]
        machine = _machine(document.get("machine_info") or {})
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. {_WAY_OUT}") from None
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg})"
        raise InputError(f"{path}, line {error.lineno}: {cause}. {_WAY_OUT}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}, byte {error.start}: this is not UTF-8. {_WAY_OUT}") from None
    except (*_MALFORMED, RecursionError):
        raise InputError(f"{path}: this is not pytest-benchmark's JSON. {_WAY_OUT}") from None
    kinds = {name: solver.kind.value for name, solver in registered().items()}
    swept = (parse(line, f"{path}, record {number}") for number, line in enumerate(whole, 1))
    records, left_out = {(r.solver, instance_of(r)): r for r in swept}, 0
    for benchmark in benchmarks:
        try:
            if whole and _OUR_TEST in benchmark.get("fullname", ""):
                continue
            record = _record(benchmark, machine, kinds)
        except _MALFORMED:
            left_out += 1
            continue
        if (record.solver, instance_of(record)) in records:  # another test times another thing
            record = replace(record, solver=f"{record.solver} in {record.key.split('[')[0]}")
        records[record.solver, instance_of(record)] = record
    if not records:
        raise InputError(
            f"{path}: no benchmark has timings and an extra_info with solver, family, vehicles, "
            "subchannels and standing. Run `pytest bench/suite --benchmark-only --benchmark-json "
            "FILE`."
        )
    return list(records.values()), left_out


def _machine(info: Mapping[str, Any]) -> Machine:
    cpu = info.get("cpu") or {}
    processor = str(cpu.get("brand_raw") or info.get("processor") or "unknown processor")
    system = f"{info.get('system', '')} {info.get('machine', '')}".strip()
    python = f"{info.get('python_implementation', '')} {info.get('python_version', '')}".strip()
    identity = ascii((info.get("node"), processor, system, python))
    digest = hashlib.sha256(identity.encode()).hexdigest()[:12]
    return Machine(digest, processor, int(cpu.get("count") or 0), 0, system, python)


def _record(benchmark: Mapping[str, Any], machine: Machine, kinds: Mapping[str, str]) -> Record:
    info, stats = benchmark["extra_info"], benchmark["stats"]
    if "standing" not in info and _OUR_TEST in benchmark["fullname"]:  # it failed before the end
        unjudged = {"family": "independent", "standing": "wrong", "reason": "The benchmark failed."}
        info = unjudged | benchmark["params"] | info
    solver, family = str(info["solver"]), str(info["family"])
    size, subchannels = int(info["vehicles"]), int(info["subchannels"])
    median, rounds = float(stats["median"]), int(stats.get("rounds", 1))
    if min(size, subchannels, median) <= 0 or not math.isfinite(median):
        raise ValueError
    objective, gap = storable(info.get("objective")), storable(info.get("gap"))
    overlap = float(info.get("overlap", Recipe.overlap)) if shares_vehicles(family) else 0.0
    recipe = Recipe(family, size, subchannels, int(info.get("seed") or 0), overlap=overlap)
    usual = FAMILIES[family].subframes(size) if family in FAMILIES else size
    if (subframes := int(info.get("subframes") or usual)) != usual:
        recipe = replace(recipe, subframes=subframes)
    return Record(
        key=str(benchmark.get("name", "")),
        solver=solver,
        kind=kinds.get(solver, Kind.SEARCH.value),
        version=str(info.get("version") or ""),
        settings=dict(info.get("settings") or {}),
        family=family,
        recipe=asdict(recipe),
        digest=str(info.get("instance_hash") or ""),
        size=size,
        vehicles=size,
        subframes=subframes,
        overlap=overlap,
        subchannels=subchannels,
        outcome=Outcome.FINISHED,
        standing=Standing(info["standing"]).value,
        reason=str(info.get("reason") or ""),
        objective=objective,
        gap=gap,
        relative_gap=gap / abs(objective) if gap and objective else (0.0 if gap == 0 else None),
        total=median,
        repeats=rounds,
        time_limit=math.inf,
        memory_limit=0,
        threads=int(info.get("threads") or 0),
        machine=machine,
    )
