"""A reproduction for programs: ``claims.json``, and every plotted number as CSV."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from v2vmatch.bench.paper.records import BOUND, Estimate, Reproduction
from v2vmatch.reports.document import Cell, Table
from v2vmatch.reports.tables import as_csv

CLAIMS = "claims.json"
_Rows = Iterable[Sequence[Cell]]
_STAGE = ("stage", "family", "vehicles", "subchannels")
_ESTIMATE = ("mean", "low", "high", "clusters")


def _figure_5(run: Reproduction) -> _Rows:
    for shot in run.one_shot:
        for vehicle, rate in enumerate(shot.rates, start=1):
            yield shot.solver, vehicle, rate if math.isfinite(rate) else None


def _figure_6(run: Reproduction) -> _Rows:
    for findings in run.families:
        yield from _estimates(findings.family, findings.measures)
        yield findings.family, BOUND, "conflicts", *_cells(findings.conflicts)


def _figure_7(run: Reproduction) -> _Rows:
    return (row for f in run.families for row in _estimates(f.family, f.worst_by_density))


def _figure_8(run: Reproduction) -> _Rows:
    return (row for f in run.families for row in _estimates(f.family, f.distribution))


def _estimates(family: str, by_solver: Mapping[str, Mapping[Any, Estimate]]) -> _Rows:
    for solver, points in by_solver.items():
        for at, estimate in points.items():
            yield family, solver, at, *_cells(estimate)


_SHEETS: dict[str, tuple[Sequence[str], Callable[[Reproduction], _Rows]]] = {
    "data/figure-5.csv": (("solver", "vehicle", "rate"), _figure_5),
    "data/figure-6.csv": (("family", "solver", "measure", *_ESTIMATE), _figure_6),
    "data/figure-7.csv": (("family", "solver", "vehicles", *_ESTIMATE), _figure_7),
    "data/figure-8.csv": (("family", "solver", "rate", *_ESTIMATE), _figure_8),
    "data/operations.csv": ((*_STAGE, "operations"), lambda run: run.operations),
    "data/times.csv": ((*_STAGE, "seconds"), lambda run: run.seconds),
}
NAMES = (CLAIMS, *_SHEETS)


def stored_claims(run: Reproduction) -> list[dict[str, str]]:
    """The paper's claims and our own findings, as ``claims.json`` and ``--json`` hold them."""
    return [
        {
            "id": claim.id,
            "claim": claim.statement.text,
            "verdict": claim.verdict,
            "evidence": claim.evidence,
            "source": claim.statement.source,
            "section": claim.statement.section,
            "quote": claim.statement.quote,
        }
        for claim in run.claims
    ]


def data_files(run: Reproduction) -> dict[str, str]:
    """The text of each file, by its path in the report's folder."""
    claims = json.dumps(stored_claims(run), indent=1, ensure_ascii=False)
    return {CLAIMS: claims + "\n"} | {
        name: as_csv(Table(name, "", columns, list(rows(run))))
        for name, (columns, rows) in _SHEETS.items()
    }


def _cells(estimate: Estimate) -> list[Cell]:
    values = (estimate.mean, estimate.low, estimate.high)
    return [*(round(x, 6) + 0.0 if math.isfinite(x) else None for x in values), estimate.samples]
