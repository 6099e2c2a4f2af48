"""What a warm start saves on drifting weights."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from v2vmatch.bench.measure.timing import Solve, medians, print_table
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.rates import BANDWIDTH, rate_from_db
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.result import Result

_PERIODS = 8
_DRIFTS_DB = (0.01, 0.1, 1.0)


def _periods(family: str, n: int, drift: float) -> list[Floats]:
    """Each edge's SINR takes a normal step of ``drift`` dB a period."""
    rates = generate(Recipe(family, n, 7, whole=False)).weights
    sinr_db, rng = 10 * np.log10(2 ** (rates / BANDWIDTH) - 1), np.random.default_rng(1)
    return [
        rate_from_db(sinr_db := sinr_db + rng.normal(0, drift, rates.shape))
        for _ in range(_PERIODS)
    ]


def _run(solve: Solve, periods: list[Floats], start: Result | None) -> None:
    for weights in periods:
        result = solve(weights, warm_start=start)
        start = start and result


def _rows(solve: Solve) -> Iterator[list[str]]:
    for family in ("independent", "effects"):
        for n in (100, 1000):
            cells = []
            for drift in _DRIFTS_DB:
                first, *rest = _periods(family, n, drift)
                runs = {
                    "cold": partial(_run, solve, rest, None),
                    "warm": partial(_run, solve, rest, solve(first)),
                }
                times = medians(runs, 0.5)
                cells.append(f"{times['cold'] / times['warm']:.2f}×")
            yield [f"{family}, N = {n}", duration(times["cold"] / len(rest)), *cells]


def main(solve: Solve) -> None:
    print_table(("K = 7", "Cold", *(f"Warm, {drift:g} dB" for drift in _DRIFTS_DB)), _rows(solve))
