"""An instance as columns and rows: what every layer states, and every export writes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, Sense
from v2vmatch.formulations.models.edges import check_form, check_model_size
from v2vmatch.formulations.rows import checked_rows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

WHOLE = 1e-5  # a solver's value this close to 0 or 1 counts as that


class Rows(NamedTuple):
    """Row ``r`` has the entries from ``starts[r]`` to ``starts[r + 1]``."""

    starts: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats

    def each(self) -> Iterator[tuple[list[int], list[float], float, float]]:
        """The columns, values and bounds of each row that has an entry and a finite bound."""
        columns, values = self.columns.tolist(), self.values.tolist()
        spans = zip(pairwise(self.starts.tolist()), self.lower, self.upper, strict=True)
        for (start, end), lower, upper in spans:
            if start < end and (lower > -np.inf or upper < np.inf):
                yield columns[start:end], values[start:end], float(lower), float(upper)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Optimize ``weights @ x`` over binary ``x`` with ``lower <= matrix @ x <= upper``.

    Column ``e`` is the edge from ``vehicle[e]`` to ``(subframe[e], subchannel[e])``, sorted by
    vehicle. The rows are (3b) for each vehicle, then the conflicts, then any that were added.

    In the models of a partial allocation, an edge to the subframe -1 leaves its vehicle out. One
    more row allows at most ``most_unserved`` of those.
    """

    instance: Instance
    form: str
    vehicle: Ints
    subframe: Ints
    subchannel: Ints
    weights: Floats
    most_unserved: int = 0

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        return f"Model({self.form}, {self.sense}, {len(self.lower)} rows × {len(self)} columns)"

    @property
    def sense(self) -> Sense:
        return self.instance.sense

    @cached_property
    def matrix(self) -> "csr_array[np.float64]":
        from scipy.sparse import csr_array

        starts, columns, values, lower, _ = self.rows
        return csr_array((values, columns, starts), (len(lower), len(self)), copy=True)

    @property
    def lower(self) -> Floats:
        return self.rows.lower

    @property
    def upper(self) -> Floats:
        return self.rows.upper

    def allocation(self, x: ArrayLike) -> Allocation:
        """The allocation of a whole ``x``. A vehicle with no edge in it is left out."""
        try:
            values = np.asarray(x, dtype=np.float64)
        except (TypeError, ValueError):
            values = np.empty(())
        if values.shape != (len(self),):
            raise InputError(f"x: give a number for each of the model's {len(self):,} columns.")
        chosen = values > 0.5
        for e in np.flatnonzero(~(np.abs(values - chosen) <= WHOLE)):
            raise InputError(f"x[{e}] is {values[e]:g}. Only zeros and ones are an allocation.")
        for i in np.flatnonzero(np.bincount(self.vehicle[chosen]) > 1):
            raise InputError(
                f"x gives {self.instance.labels.describe('vehicle', i)} several edges."
            )
        subframe, subchannel = np.full((2, self.instance.vehicles), UNALLOCATED)
        vehicles = self.vehicle[chosen]
        subframe[vehicles], subchannel[vehicles] = self.subframe[chosen], self.subchannel[chosen]
        return Allocation(subframe, subchannel)

    def with_rows(
        self, matrix: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None
    ) -> "Model":
        """A new model that also requires ``lower <= matrix @ x <= upper``.

        ``matrix`` is dense or sparse, with this model's columns. Each bound is one number, or
        one for each row.
        """
        if self.form == "reduced":
            raise InputError(
                "with_rows: the reduced form keeps only each subframe's best subchannel, and a row "
                "may call for another. Add rows to the full form."
            )
        if not len(self):
            raise InputError("with_rows: the model has no columns.")
        more = checked_rows(matrix, lower, upper, self._places(), self.instance.weights.size)
        rows = earlier.followed_by(more) if (earlier := self.instance.added_rows) else more
        return replace(self, instance=self.instance.with_added_rows(rows))

    def vehicle_starts(self) -> Ints:
        """Where each vehicle's edges begin, and the last one's end."""
        return np.searchsorted(self.vehicle, np.arange(self.instance.vehicles + 1))

    def by_vehicle(self) -> Iterator[range]:
        starts = self.vehicle_starts().tolist()
        return map(range, starts, starts[1:])

    def by_macro_vertex(self) -> Iterator[tuple[int, int, list[int]]]:
        """Each cluster and subframe that has edges, with those edges.

        In the pairwise form, each two vehicles in conflict count as a cluster.
        """
        keys, rows = self.conflict_rows
        for key, (start, end) in zip(keys.tolist(), pairwise(rows.starts.tolist()), strict=True):
            yield *divmod(key, self.instance.subframes), rows.columns[start:end].tolist()

    @cached_property
    def conflict_rows(self) -> tuple[Ints, Rows]:
        """The rows (3c), and for each the number ``cluster * subframes + subframe``."""
        groups = self.instance.clusters
        if self.form == "pairwise":
            groups = tuple(sorted({pair for c in groups for pair in combinations(sorted(c), 2)}))
        members = np.fromiter(chain.from_iterable(groups), np.int64)
        group = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.int64))
        starts = self.vehicle_starts()
        counts = np.diff(starts)[members]
        edges = np.repeat(starts[members + 1] - counts.cumsum(), counts) + np.arange(counts.sum())
        keys = np.repeat(group, counts) * self.instance.subframes + self.subframe[edges]
        order = np.argsort(keys, kind="stable")
        order = order[self.subframe[edges[order]] != UNALLOCATED]
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return keys[order[firsts]], _ones(np.append(firsts, len(order)), edges[order], -np.inf, 1)

    @cached_property
    def side_rows(self) -> Rows:
        """The rows beyond problem (3): the user's, and the limit on vehicles left out."""
        unserved = np.flatnonzero(self.subframe == UNALLOCATED)
        starts = np.array([0, len(unserved)] if len(unserved) else [0])
        limit = _ones(starts, unserved, -np.inf, self.most_unserved)
        if (added := self.instance.added_rows) is None:
            return limit
        served = np.flatnonzero(self.subframe != UNALLOCATED)
        own = added.matrix[:, self._places()]
        starts = own.indptr.astype(np.int64)
        return _stacked(
            Rows(starts, served[own.indices], own.data, added.lower, added.upper), limit
        )

    @cached_property
    def rows(self) -> Rows:
        one_each = _ones(self.vehicle_starts(), np.arange(len(self)), 1, 1)  # (3b)
        return _stacked(one_each, self.conflict_rows[1], self.side_rows)

    def only(self, keep: Bools) -> "Model":
        names = ("vehicle", "subframe", "subchannel", "weights")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    def leaving_out(self, most: int) -> "Model":
        """With one more edge for each vehicle, of weight 0, that leaves it out."""
        ends = self.vehicle_starts()[1:]
        vehicle = np.insert(self.vehicle, ends, np.arange(len(ends)))
        a, k = (np.insert(c, ends, UNALLOCATED) for c in (self.subframe, self.subchannel))
        return Model(
            self.instance, self.form, vehicle, a, k, np.insert(self.weights, ends, 0), most
        )

    def stranded(self) -> int | None:
        """A vehicle without any edge, if there is one. No layer can state such a model."""
        empty = np.flatnonzero(np.diff(self.vehicle_starts()) == 0)
        return int(empty[0]) if len(empty) else None

    def _places(self) -> Ints:
        """Where each edge that serves its vehicle lies in ``instance.weights.ravel()``."""
        _, subframes, subchannels = self.instance.weights.shape
        places = (self.vehicle * subframes + self.subframe) * subchannels + self.subchannel
        return np.compress(self.subframe != UNALLOCATED, places)


def formulate(instance: Instance, form: str = "full") -> Model:
    """A column for every allowed edge, or in the reduced form for each macro-vertex's best one."""
    check_form(form)
    if form == "reduced" and instance.added_rows:
        raise InputError("form: with added rows the reduction is not valid. Give full or pairwise.")
    check_model_size(instance, form)
    if form == "reduced" and instance.vehicles:
        best = (np.argmax if instance.sense == "max" else np.argmin)(instance.weights, axis=2)
        allowed = np.isfinite(np.take_along_axis(instance.weights, best[:, :, None], 2)[:, :, 0])
        edges = (*np.nonzero(allowed), best[allowed])
    else:
        edges = np.nonzero(np.isfinite(instance.weights))
    return Model(instance, form, edges[0], edges[1], edges[2], instance.weights[edges])


def _ones(starts: Ints, columns: Ints, lower: float, upper: float) -> Rows:
    low, high = (np.full(len(starts) - 1, float(bound)) for bound in (lower, upper))
    return Rows(starts, columns, np.ones(len(columns)), low, high)


def _stacked(*parts: Rows) -> Rows:
    lengths = np.concatenate([np.diff(part.starts) for part in parts])
    _, *fields = (np.concatenate(field) for field in zip(*parts, strict=True))
    return Rows(np.append(0, lengths.cumsum()), *fields)
