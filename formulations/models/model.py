"""The allowed edges of an instance: the variables of the ILP and of the CP-SAT model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import check_model_size


@dataclass(frozen=True)
class Model:
    """Edge ``e`` joins ``vehicle[e]`` to ``(subframe[e], subchannel[e])``. Sorted by vehicle.

    An edge to the subframe -1 leaves its vehicle out. At most ``most_unserved`` of those are taken.
    """

    instance: Instance
    vehicle: Ints
    subframe: Ints
    subchannel: Ints
    weights: Floats
    most_unserved: int = 0

    def __len__(self) -> int:
        return len(self.weights)

    def vehicle_starts(self) -> Ints:
        """Where each vehicle's edges begin, and the last one's end."""
        return np.searchsorted(self.vehicle, np.arange(self.instance.vehicles + 1))

    def by_vehicle(self) -> Iterator[range]:
        starts = self.vehicle_starts().tolist()
        return map(range, starts, starts[1:])

    def by_macro_vertex(self) -> Iterator[tuple[int, int, list[int]]]:
        """Each cluster and subframe that has edges, with those edges."""
        starts = self.vehicle_starts()
        for g, cluster in enumerate(self.instance.clusters):
            edges = np.concatenate([np.arange(starts[i], starts[i + 1]) for i in cluster])
            edges = edges[self.subframe[edges] != UNALLOCATED]
            edges = edges[np.argsort(self.subframe[edges], kind="stable")]
            subframes, firsts = np.unique(self.subframe[edges], return_index=True)
            for a, group in zip(subframes.tolist(), np.split(edges, firsts)[1:], strict=True):
                yield g, a, group.tolist()

    def only(self, keep: Bools) -> "Model":
        columns = (self.vehicle, self.subframe, self.subchannel)
        vehicle, subframe, subchannel = (column[keep] for column in columns)
        weight = self.weights[keep]
        return Model(self.instance, vehicle, subframe, subchannel, weight, self.most_unserved)

    def leaving_out(self, most: int) -> "Model":
        """With one more edge for each vehicle, of weight 0, that leaves it out."""
        ends = self.vehicle_starts()[1:]
        vehicle = np.insert(self.vehicle, ends, np.arange(len(ends)))
        a, k = (np.insert(c, ends, UNALLOCATED) for c in (self.subframe, self.subchannel))
        return Model(self.instance, vehicle, a, k, np.insert(self.weights, ends, 0), most)

    def unserved(self) -> list[int]:
        """The edges that leave a vehicle out."""
        return [*np.flatnonzero(self.subframe == UNALLOCATED).tolist()]

    def stranded(self) -> int | None:
        """A vehicle without any edge, if there is one. No model can be built for it."""
        empty = np.flatnonzero(np.diff(self.vehicle_starts()) == 0)
        return int(empty[0]) if len(empty) else None

    def allocation(self, chosen: Bools) -> Allocation:
        """The chosen edges. A vehicle with none, or with several, is left unallocated."""
        subframe, subchannel = np.full((2, self.instance.vehicles), UNALLOCATED)
        vehicles = self.vehicle[chosen]
        subframe[vehicles], subchannel[vehicles] = self.subframe[chosen], self.subchannel[chosen]
        subframe[np.bincount(vehicles, minlength=len(subframe)) > 1] = UNALLOCATED
        return Allocation(subframe, subchannel)


def allowed_edges(instance: Instance, reduced: bool = False) -> Model:
    """Every allowed edge, or with ``reduced`` only each macro-vertex's best one."""
    check_model_size(instance, reduced)
    allowed = np.isfinite(instance.weights)
    if reduced:
        allowed &= instance.gains().argmax(axis=2)[:, :, None] == np.arange(instance.subchannels)
    vehicle, subframe, subchannel = np.nonzero(allowed)
    return Model(instance, vehicle, subframe, subchannel, instance.weights[allowed])
