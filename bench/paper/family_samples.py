"""The simulations behind Figures 5 to 8, under one family of rates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from v2vmatch.bench.paper.records import BASELINES, BOUND, MAX_MIN, OPTIMUM
from v2vmatch.bench.paper.sampling import CLUSTERS, Sample, draw, joined
from v2vmatch.bench.paper.workers import Spread
from v2vmatch.instances.families.generation import FAMILIES
from v2vmatch.instances.recipe import Recipe

SMALL_SIZE, FULL_SIZE = (10, 3), (100, 7)  # N and K of Figure 5, and of Figures 6 to 8
_BATCH = 2 * CLUSTERS


@dataclass(frozen=True)
class Design:
    """What to simulate. ``densities`` are the vehicles in a cluster that is not full."""

    family: str
    runs: int
    seed: int
    densities: tuple[int, ...]

    @property
    def vehicles(self) -> int:
        """The vehicles of all its clusters together: a measure of the work."""
        return self.runs * (CLUSTERS * (SMALL_SIZE[0] + FULL_SIZE[0]) + sum(self.densities))


@dataclass(frozen=True)
class FamilySamples:
    """Clusters of Figure 5's size, full ones, and those of each density, the full ones last."""

    small: Sample
    full: Sample
    by_density: Mapping[int, Sample]


def simulate(
    design: Design, advance: Callable[[int], object], spread: Spread = map
) -> FamilySamples:
    """A run is four full clusters, four of Figure 5's size, and one of each lower density."""
    family = FAMILIES.get(design.family)

    def sample(vehicles: int, size: tuple[int, int], clusters: int, *more: str) -> Sample:
        subframes = family.subframes(size[0]) if family else size[0]
        recipe = Recipe(design.family, vehicles, size[1], design.seed, subframes)
        batches = [range(clusters)[start : start + _BATCH] for start in range(0, clusters, _BATCH)]
        parts = []
        for part in spread(partial(draw, recipe, (OPTIMUM, *BASELINES, *more)), batches):
            parts.append(part)
            advance(len(part) * vehicles)
        return joined(parts)

    small = sample(SMALL_SIZE[0], SMALL_SIZE, CLUSTERS * design.runs)
    full = sample(FULL_SIZE[0], FULL_SIZE, CLUSTERS * design.runs, BOUND, MAX_MIN)
    lighter = {n: sample(n, FULL_SIZE, design.runs, MAX_MIN) for n in design.densities}
    return FamilySamples(small, full, lighter | {FULL_SIZE[0]: full})
