"""A reproduction for programs: ``claims.json``, and every plotted number as CSV."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple

from v2vmatch.bench.paper.records import BOUND, Estimate, Reproduction
from v2vmatch.reports.document import Cell, Table
from v2vmatch.reports.tables import as_csv

CLAIMS = "claims.json"
_Rows = Iterator[Sequence[Cell]]
_ESTIMATE = ("mean", "low", "high", "clusters")


def _figure_5(run: Reproduction) -> _Rows:
    for shot in run.one_shot:
        for vehicle, rate in enumerate(shot.rates, start=1):
            yield shot.solver, vehicle, rate if math.isfinite(rate) else None


def _figure_6(run: Reproduction) -> _Rows:
    for findings in run.families:
        for solver, measures in findings.measures.items():
            for measure, estimate in measures.items():
                yield findings.family, solver, measure, *_cells(estimate)
        yield findings.family, BOUND, "conflicts", *_cells(findings.conflicts)


def _figure_7(run: Reproduction) -> _Rows:
    for findings in run.families:
        for solver, points in findings.worst_by_density.items():
            for vehicles, estimate in points.items():
                yield findings.family, solver, vehicles, *_cells(estimate)


def _figure_8(run: Reproduction) -> _Rows:
    for findings in run.families:
        for solver, shares in findings.distribution.shares.items():
            for rate, estimate in zip(findings.distribution.rates, shares, strict=True):
                yield findings.family, solver, rate, *_cells(estimate)


def _counts(run: Reproduction) -> _Rows:
    return map(astuple, run.counts)


_SHEETS = {
    "data/figure-5.csv": (("solver", "vehicle", "rate"), _figure_5),
    "data/figure-6.csv": (("family", "solver", "measure", *_ESTIMATE), _figure_6),
    "data/figure-7.csv": (("family", "solver", "vehicles", *_ESTIMATE), _figure_7),
    "data/figure-8.csv": (("family", "solver", "rate", *_ESTIMATE), _figure_8),
    "data/operations.csv": (("stage", "family", "vehicles", "subchannels", "operations"), _counts),
}
NAMES = (CLAIMS, *_SHEETS)


def data_files(run: Reproduction) -> dict[str, str]:
    """The text of each file, by its path in the report's folder."""
    claims = json.dumps([asdict(claim) for claim in run.claims], indent=1, ensure_ascii=False)
    return {CLAIMS: claims + "\n"} | {
        name: as_csv(Table(name, "", columns, list(rows(run))))
        for name, (columns, rows) in _SHEETS.items()
    }


def _cells(estimate: Estimate) -> list[Cell]:
    values = (estimate.mean, estimate.low, estimate.high)
    return [*(round(x, 6) + 0.0 if math.isfinite(x) else None for x in values), estimate.samples]
