"""Gives different things different names, so that nothing downstream can pool them."""

import json
from collections.abc import Sequence
from dataclasses import replace

from v2vmatch.bench.analysis.records.timings import Conditions
from v2vmatch.bench.analysis.runs import conditions_of, instance_of
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.solvers.running import registry

_AXES = ("family", "vehicles", "subchannels", "seed", "overlap")
Build = tuple[str, Conditions, str]


def disambiguate(records: Sequence[Record]) -> list[Record]:
    """Rename solvers and families that stand for several things, and keep a run's last record."""
    solvers, families = _solver_names(records), _family_names(records)
    heuristics = _heuristics(records)
    renamed = (
        replace(
            r,
            solver=solvers[_build(r)],
            back_end=_back_end(r),
            family=families[r.family, _variant(r)],
            kind="heuristic" if r.solver in heuristics else r.kind,
        )
        for r in records
    )
    return list({(r.solver, instance_of(r), conditions_of(r)): r for r in renamed}.values())


def _back_end(record: Record) -> str:
    """Also for the records that were stored without one."""
    if record.kind == "reduced" and not record.overlap:
        return record.solver.partition("[")[0]  # ``auto`` needs CP-SAT only with overlap
    # Earlier records name a back end by a solver that runs on it.
    return registry.back_end(record.back_end or str(record.settings.get("function", record.solver)))


def _heuristics(records: Sequence[Record]) -> set[str]:
    """A third party declares no kind. Its solver is a heuristic if it behaves as one."""
    settling = {r.solver for r in records if r.ending in ("suboptimal", "bounded") and r.status}
    return settling - {r.solver for r in records if r.status == "optimal"}


def _build(record: Record) -> Build:
    settings = json.dumps([record.version, dict(record.settings)], sort_keys=True)
    return record.solver, conditions_of(record), settings


def _solver_names(records: Sequence[Record]) -> dict[Build, str]:
    """The latest version and settings keep the name; earlier ones get a number."""
    return {
        build: f"{solver} ({number})" if number > 1 else solver
        for (solver, _), runs in grouped(records, lambda r: _build(r)[:2]).items()
        for number, build in enumerate(grouped(reversed(runs), _build), 1)
    }


def _variant(record: Record) -> frozenset[str]:
    if record.recipe is None:
        return frozenset([f"file {record.digest[:6]}"])
    given = ((k, v) for k, v in record.recipe.items() if k not in _AXES)
    # A recipe's defaults are None and True, and the plain family keeps its plain name.
    return frozenset(f"{k}={v}" for k, v in given if v is not None and v is not True)


def _family_names(records: Sequence[Record]) -> dict[tuple[str, frozenset[str]], str]:
    """A family's variants are named by what sets them apart."""
    names = {}
    for family, runs in grouped(records, lambda r: r.family).items():
        variants = list(grouped(runs, _variant))
        for variant in variants:
            own = ", ".join(sorted(variant - frozenset.intersection(*variants)))
            names[family, variant] = f"{family} ({own})" if own else family
    return names
