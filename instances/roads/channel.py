"""The clusters and the radio channel of each period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.limits import MAX_EDGES
from v2vmatch.instances.roads.clustering import form_clusters
from v2vmatch.instances.roads.draws import Draw, stream
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.shadowing import Shadowing, shadow
from v2vmatch.instances.roads.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Channel:
    """One period, the same for every scheduler. Each part is worked out when first used.

    Attributes
    ----------
    earlier
        Each vehicle's index in the period before, or -1 if it was not on the road.
    """

    snapshot: Snapshot
    scenario: Scenario
    shadowing: Shadowing
    earlier: Ints

    @property
    def distance(self) -> Floats:
        return self.shadowing.distance

    @cached_property
    def member(self) -> Bools:
        """Whether each cluster (row) holds each vehicle (column)."""
        return form_clusters(self.snapshot.xy, self.distance, self.scenario)

    @cached_property
    def power(self) -> Floats:
        """The mean mW that each vehicle receives from each other one."""
        return self.scenario.mean_power(self.distance, self.shadowing.db)

    @cached_property
    def foreign(self) -> Floats:
        """``power`` between vehicles that have no cluster in common, and 0 between the others."""
        foreign = self.power.copy()
        for cluster in self.member:
            foreign[np.ix_(cluster, cluster)] = 0.0
        return foreign

    @cached_property
    def listener(self) -> Ints:
        """Whom each vehicle's rate is measured to: the farthest within reach, else the nearest."""
        rank = np.where(self.distance <= self.scenario.reach, self.distance, -self.distance)
        np.fill_diagonal(rank, -np.inf)
        listener: Ints = rank.argmax(axis=1)
        return listener

    @cached_property
    def signal(self) -> Floats:
        """The mW at each vehicle's listener on each resource, with Rayleigh fading."""
        shape = (len(self.earlier), self.scenario.subframes, self.scenario.subchannels)
        mean = self.power[np.arange(shape[0]), self.listener]
        if shape[0] == 1:  # alone on the road: imagine a listener at the edge of reach
            loss = self.scenario.path_loss.loss(np.array([self.scenario.reach]))
            mean = self.scenario.radio.received(loss)
        signal = self.draws(Draw.RESOURCE_FADING).standard_exponential(shape)
        signal *= mean[:, None, None]
        return signal

    @cached_property
    def faded(self) -> Floats:
        """The mW from each vehicle (row) at each other one, on whichever resource it uses."""
        return self.fade(self.draws(Draw.LINK_FADING))

    def fade(self, rng: np.random.Generator) -> Floats:
        """``power`` under one draw of the fading, unless an error curve stands for that."""
        if self.scenario.radio.error_curve:
            return self.power
        return self.power * rng.standard_exponential(self.power.shape)

    def draws(self, draw: Draw) -> np.random.Generator:
        """This period's generator for one purpose."""
        return stream(self.scenario.seed, draw, self.snapshot.period)


def channels(snapshots: Iterable[Snapshot], scenario: Scenario) -> Iterator[Channel]:
    """The channel of each snapshot. Only the period before is remembered."""
    shadowing, index, expected = None, dict[str, int](), 0
    for snapshot in snapshots:
        _check_size(len(snapshot.ids) * scenario.subframes * scenario.subchannels)
        if snapshot.period != expected:  # the road was empty in between
            index = {}
        earlier = np.array([index.get(name, -1) for name in snapshot.ids])
        rng = stream(scenario.seed, Draw.SHADOWING, snapshot.period)
        shadowing = shadow(snapshot.distances(), shadowing, earlier, scenario.path_loss, rng)
        yield Channel(snapshot, scenario, shadowing, earlier)
        index, expected = {name: i for i, name in enumerate(snapshot.ids)}, snapshot.period + 1


def _check_size(edges: int) -> None:
    if edges > MAX_EDGES:
        raise InputError(
            f"road: {edges:,} edges are more than the {MAX_EDGES:,} that can be generated. "
            "Ask for fewer vehicles, subframes or subchannels."
        )
