"""Seeded families of instances."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from v2vmatch.formulations.arrays import Bools, Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, Sense
from v2vmatch.instances.families import layouts
from v2vmatch.instances.families.layouts import Layout
from v2vmatch.instances.limits import MAX_EDGES
from v2vmatch.instances.rates import rate_from_db
from v2vmatch.instances.recipe import Recipe, SizeCheck

Shape = tuple[int, int, int]
_MEAN_DB = 15.0
_MAX_PLACES = 50_000_000  # in all clusters together; each is a Python integer


def _independent(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rate_from_db(rng.normal(_MEAN_DB, 6.0, shape))


def _sinr_with_effects(
    rng: Generator, shape: Shape, vehicle: float = 8.0, subframe: float = 8.0, edge: float = 2.0
) -> Floats:
    sinr_db = rng.normal(_MEAN_DB, edge, shape)
    sinr_db += rng.normal(0.0, vehicle, (shape[0], 1, 1))
    sinr_db += rng.normal(0.0, subframe, (1, shape[1], 1))
    return sinr_db


def _road_effects(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rate_from_db(_sinr_with_effects(rng, shape, vehicle=4.0, subframe=3.0, edge=1.5))


def _effects(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rate_from_db(_sinr_with_effects(rng, shape))


def _levels(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return np.floor(np.clip(_sinr_with_effects(rng, shape), 0, 27.5) / 2.5)


def _ties(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    level = np.clip(rng.normal(_MEAN_DB, 6.0, shape) // 2.5, 0, 11).astype(np.intp)
    return rate_from_db(2.5 * np.arange(12.0))[level]


def _allowed(rng: Generator, shape: Shape, clusters: Layout, share: float) -> Bools:
    allowed = rng.random(shape) < share
    for cluster in clusters:  # a hidden allocation keeps the instance feasible
        subframe = np.resize(rng.permutation(shape[1]), len(cluster))
        allowed[cluster, subframe, rng.integers(shape[2], size=len(cluster))] = True
    return allowed


def _sparse(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    allowed = _allowed(rng, shape, clusters, 0.05)
    return np.where(allowed, _independent(rng, shape, clusters), -np.inf)


def _stand_ins(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return np.where(_allowed(rng, shape, clusters, 0.1), rng.random(shape), -1e9)


def _heavy_tailed(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rng.lognormal(0.0, 2.0, shape)


def _line(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return -np.abs(rng.random((shape[0], 1, 1)) - rng.random(shape[1:]))


def _unit(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rng.random(shape)


def _machol_wien(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    position = np.concatenate([np.arange(len(cluster)) for cluster in clusters])
    surcharge = rng.integers(1, shape[1] + 1, shape).astype(np.float64)
    np.put_along_axis(surcharge, rng.integers(shape[2], size=(*shape[:2], 1)), 0.0, axis=2)
    surcharge += np.outer(position, np.arange(shape[1]))[:, :, None]
    return surcharge


def _uniform(rng: Generator, shape: Shape, clusters: Layout) -> Floats:
    return rng.integers(1, 101, shape).astype(np.float64)


@dataclass(frozen=True)
class Family:
    """A way to draw weights, and the default shape around it.

    Attributes
    ----------
    roundable
        False where weights are so small that whole numbers would leave nothing of them.
    most_vehicles
        From the number of clusters and their size.
    """

    summary: str
    draw: Callable[[Generator, Shape, Layout], Floats] = _independent
    sense: Sense = "max"
    subframes_per_vehicle: int | Fraction = 1
    layout: Callable[[int, int, int, Generator], Layout] = layouts.disjoint
    clusters: int = 1
    roundable: bool = True
    most_vehicles: Callable[[int, int], int] = operator.mul

    def subframes(self, vehicles: int) -> int:
        """The default for a cluster of this size."""
        return max(1, math.floor(self.subframes_per_vehicle * vehicles))


FAMILIES = {
    "independent": Family("SINR in dB, independent normal with mean 15 and σ 6"),
    "effects": Family("SINR of 15 dB plus vehicle (σ 8), subframe (σ 8) and edge (σ 2)", _effects),
    "ties": Family("independent, floored to 12 levels from 0 to 27.5 dB", _ties),
    "sparse": Family("independent, 95% of edges forbidden, always feasible", _sparse),
    "under-loaded": Family("independent, two subframes a vehicle", subframes_per_vehicle=2),
    "overloaded": Family(
        "independent, three vehicles for two subframes", subframes_per_vehicle=Fraction(2, 3)
    ),
    "machol-wien": Family("cost i·a on one subchannel, more on the others", _machol_wien, "min"),
    "uniform": Family("whole costs from 1 to 100, as in OR-Library", _uniform, "min"),
    "heavy-tailed": Family("lognormal with μ 0 and σ 2", _heavy_tailed, roundable=False),
    "levels": Family("the SINR of effects as a level from 0 to 11", _levels),
    "stand-ins": Family("uniform from 0 to 1, with 90% set to −1e9", _stand_ins, roundable=False),
    "line": Family("minus the distance between points on a line", _line, roundable=False),
    "wide": Family(
        "uniform from 0 to 1, ten subframes a vehicle",
        _unit,
        subframes_per_vehicle=10,
        roundable=False,
    ),
    "junction": Family("4 clusters that share one group", layout=layouts.junction, clusters=4),
    "chain": Family("4 clusters that share with neighbours", layout=layouts.chain, clusters=4),
    "ring": Family("3 clusters in a closed chain", layout=layouts.ring, clusters=3),
    "window": Family(
        "40 clusters, each a run of consecutive vehicles, with effects as on a road",
        _road_effects,
        layout=layouts.window,
        clusters=40,
        most_vehicles=lambda clusters, size: clusters + size - 1,
    ),
    "neighbourhood": Family(
        "200 vehicles in a square, a cluster around each, with effects as on a road",
        _road_effects,
        subframes_per_vehicle=Fraction(5, 4),
        layout=layouts.neighbourhood,
        clusters=200,
        most_vehicles=lambda clusters, size: clusters,
    ),
    "grid": Family(
        "9 junctions that share their streets, with effects as on a road",
        _road_effects,
        layout=layouts.grid,
        clusters=9,
    ),
}
SUMMARIES = {name: family.summary for name, family in FAMILIES.items()} | {
    "freeway": "one period of the 3GPP freeway drop, with path loss, shadowing and fading"
}


def generate(recipe: Recipe, check: SizeCheck | None = None) -> Instance:
    """The instance of a recipe. The same recipe gives the same weights.

    ``check`` may refuse its shape, clusters and sense before a weight is drawn.
    """
    if recipe.family not in SUMMARIES:
        raise InputError(
            f"There is no family {recipe.family!r}. Choose from {', '.join(SUMMARIES)}."
        )
    if recipe.family == "freeway":
        from v2vmatch.instances.families.road import freeway

        return freeway(recipe, check)
    family = FAMILIES[recipe.family]
    count = recipe.clusters or family.clusters
    subframes = recipe.subframes or family.subframes(recipe.vehicles)
    edges = family.most_vehicles(count, recipe.vehicles) * subframes * recipe.subchannels
    if edges > MAX_EDGES:
        raise InputError(
            f"{recipe.family}: {edges:,} edges are more than the {MAX_EDGES:,} that can be "
            "generated. Ask for fewer vehicles, subframes, subchannels or clusters."
        )
    if (places := count * recipe.vehicles) > _MAX_PLACES:
        raise InputError(
            f"{recipe.family}: the clusters would list {places:,} vehicles, and the limit is "
            f"{_MAX_PLACES:,}. Ask for fewer vehicles or clusters."
        )
    rng, shared = np.random.default_rng(recipe.seed), round(recipe.overlap * recipe.vehicles)
    clusters = family.layout(count, recipe.vehicles, shared, rng)
    shape = (max(map(max, clusters)) + 1, subframes, recipe.subchannels)
    if check:
        check(shape, clusters, family.sense)
    weights = family.draw(rng, shape, clusters)
    if recipe.whole and family.roundable:
        np.rint(weights, out=weights)
    return Instance(weights, family.sense, clusters)
