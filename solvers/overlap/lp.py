"""The LP relaxation of a part, kept in HiGHS from node to node.

HiGHS sees slacks under prices that are already good, measured against the gap that remains.
So its floats always hold the digits that matter, however large or fine the gains are.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints, Whole
from v2vmatch.solvers.models.highs_thread import run_here, run_highs
from v2vmatch.solvers.overlap.part import Part, Priced
from v2vmatch.solvers.stopping import time_left

Basis = tuple[Any, int, int]  # with the numbers of columns and rows that it is for
SETTINGS = {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}
_GAP_BITS = 10  # in the LP's terms the gap is about 2^10
_CUT = 2.0**20  # and a larger slack or price counts as this: no better allocation pays it
_SURELY = 0.5  # past the cutoff, for HiGHS perturbs its costs while it runs
_SLICE = 0.25  # seconds before the first pause; each later one comes that much later
_BRIEF = 30_000  # columns up to which a run ends too soon for Ctrl-C to matter


@dataclass(frozen=True)
class Costs:
    """The LP's objective, in multiples of ``2**shift`` steps.

    Attributes
    ----------
    gap
        The gap that it was made for.
    fixed
        The share of each price that the LP cannot move.
    zero
        The bound at which the LP's objective is 0. As that rises, the bound falls.
    """

    gap: int
    shift: int
    fixed: Whole
    of_edge: Floats
    zero: int


def costs_from(part: Part, edges: Ints, priced: Priced, gap: int) -> Costs:
    """Costs for ``edges`` that start from these prices."""
    shift = gap.bit_length() - _GAP_BITS
    movable = np.floor(as_floats(priced.prices, shift) * 2.0**20) / 2.0**20
    cost = np.full(len(part.gain), _CUT)
    cost[edges] = as_floats(priced.slack, shift) - part.paid(edges, movable)
    fixed = np.maximum(priced.prices - _as_steps(movable, shift), 0)
    return Costs(
        gap, shift, fixed, cost, priced.bound - sum((priced.prices - fixed).ravel().tolist())
    )


def as_floats(steps: Whole, shift: int) -> Floats:
    """Steps, none of them negative, in the LP's terms."""
    if steps.dtype != object:
        return np.minimum(np.ldexp(steps, -shift), _CUT)
    dropped = max(shift - 40, 0)
    kept = np.minimum(steps >> dropped, 1 << (shift - dropped + 20))
    return np.asarray(np.ldexp(kept.astype(np.float64), dropped - shift))


def _as_steps(values: Floats, shift: int) -> Whole:
    now = min(shift, 59 - math.frexp(values.max(initial=1))[1])
    whole = np.rint(np.ldexp(values, now)).astype(np.int64)
    return whole if now == shift else whole.astype(object) << (shift - now)


class Relaxation:
    """Columns are the edges taken in so far, and rows the pairs of clique and subframe.

    Each vehicle also has a column that serves it at the highest cost, so the LP stays feasible.
    """

    def __init__(self, part: Part) -> None:
        self._part, n = part, part.vehicles
        self._highs = highspy.Highs()
        for name, value in SETTINGS.items():
            self._highs.setOptionValue(name, value)
        self.edges, self._open = np.empty(0, np.int64), np.empty(0, bool)
        self.holds = np.zeros(len(part.gain), dtype=bool)
        self._costs: Costs | None = None
        rows = len(part.cliques) * part.subframes
        self._row = np.full((len(part.cliques) + 1, part.subframes + 1), -1)
        self._row[:-1, :-1] = n + np.arange(rows).reshape(-1, part.subframes)
        lower = np.concatenate([np.ones(n), np.full(rows, -math.inf)])  # (3b), then (3c)
        self._highs.addRows(n + rows, lower, np.ones(n + rows), 0, [0] * (n + rows), [], [])
        self._add_columns(np.full(n, _CUT), np.arange(n)[:, None])

    def add_edges(self, edges: Ints, costs: Costs) -> None:
        part, vehicle = self._part, self._part.vehicle[edges]
        rows = self._row[part.cliques_of[vehicle], part.subframe[edges, None]]
        self._add_columns(costs.of_edge[edges], np.column_stack([vehicle, rows]))
        self.edges, self.holds[edges] = np.concatenate([self.edges, edges]), True
        self._open = np.concatenate([self._open, np.ones(len(edges), bool)])

    def add_row(self, clique: int, subframe: int) -> bool:
        """False if the LP has that row already."""
        part = self._part
        if missing := len(part.cliques) + 1 - len(self._row):
            self._row = np.pad(self._row, ((0, missing), (0, 0)), constant_values=-1)
        if self._row[clique, subframe] >= 0:
            return False
        there = np.flatnonzero(part.subframe[self.edges] == subframe)
        there = there[(part.cliques_of[part.vehicle[self.edges[there]]] == clique).any(axis=1)]
        self._row[clique, subframe] = self._highs.getNumRow()
        self._highs.addRow(-math.inf, 1, len(there), part.vehicles + there, np.ones(len(there)))
        return True

    def allow(self, edges: Ints) -> None:
        """Close the columns of all other edges."""
        allowed = np.zeros(len(self.holds), dtype=bool)
        allowed[edges] = True
        changed = np.flatnonzero(allowed[self.edges] != self._open)
        self._open = allowed[self.edges]
        upper = np.where(self._open[changed], math.inf, 0.0)
        columns = self._part.vehicles + changed
        self._highs.changeColsBounds(len(changed), columns, np.zeros(len(changed)), upper)

    def basis(self) -> Basis:
        return self._highs.getBasis(), self._highs.getNumCol(), self._highs.getNumRow()

    def restore(self, saved: Basis) -> None:
        """Start the next run from an earlier basis, with whatever has been added since."""
        (basis, columns, rows), status = saved, highspy.HighsBasisStatus
        if more := self._highs.getNumCol() - columns:
            basis.col_status = basis.col_status[:columns] + [status.kLower] * more
        if more := self._highs.getNumRow() - rows:
            basis.row_status = basis.row_status[:rows] + [status.kBasic] * more
        self._highs.setBasis(basis)

    def solve(
        self, costs: Costs, enough: int | None, deadline: float, pause: Callable[[], None]
    ) -> tuple[Floats | None, Whole]:
        """The share of each of ``edges``, and the prices. ``TimeoutError`` if there are none.

        It stops without shares once the bound seems well below ``enough``. A long run calls
        ``pause`` now and then.
        """
        highs, count, n = self._highs, len(self.edges), self._part.vehicles
        if costs is not self._costs:
            highs.changeColsCost(count, n + np.arange(count), costs.of_edge[self.edges])
            self._costs = costs
        cutoff = math.inf
        if enough is not None:
            fall = (costs.zero - enough) / Fraction(2) ** costs.shift
            cutoff = float(fall) + _SURELY if abs(fall) < 1e15 else cutoff
        highs.setOptionValue("objective_bound", cutoff)
        for turn in itertools.count(1):
            seconds = min(turn * _SLICE, time_left(deadline) or math.inf)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            if count > _BRIEF or not run_here(highs):
                run_highs(highs.run, deadline if count > _BRIEF else math.inf)
            if (status := highs.getModelStatus().name) != "kTimeLimit":
                break
            pause()
        if status not in ("kOptimal", "kObjectiveBound"):
            raise TimeoutError
        solution = highs.getSolution()
        duals = np.append(np.maximum(np.negative(solution.row_dual), 0), 0)
        moved = _as_steps(duals[self._row[:-1, :-1]], costs.shift)
        prices = moved.astype(np.result_type(moved, costs.fixed))
        prices[: len(costs.fixed)] += costs.fixed
        return np.array(solution.col_value[n:]) if status == "kOptimal" else None, prices

    def _add_columns(self, cost: Floats, rows: Ints) -> None:
        count, index = len(cost), rows[rows >= 0]
        starts = np.append(0, (rows >= 0).sum(axis=1).cumsum()[:-1])
        bounds = np.zeros(count), np.full(count, math.inf)
        self._highs.addCols(count, cost, *bounds, len(index), starts, index, np.ones(len(index)))
