"""One period of a road as an instance."""

from pathlib import Path

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.recipe import Recipe
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.path_loss import find_model
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import random_start, sensed_instance

_CLUSTERS = 2  # the fewest that interfere with each other


def freeway(recipe: Recipe) -> Instance:
    """The benchmark family: as much freeway as holds the recipe's clusters, two by default."""
    return period_instance(None, 0, recipe, overlapping=False)


def period_instance(
    trace: Path | None,
    period: int,
    recipe: Recipe,
    overlapping: bool,
    *,
    path_loss: str = "winner-b1",
    coordinates: str | None = None,
) -> Instance:
    """A period of a trace or of the freeway, counted from 0, with vehicle ids as labels.

    The sensed interference is that of a random conflict-free allocation, so the instance
    depends on no scheduler.
    """
    if period < 0:
        raise InputError(f"period: found {period}. Give a whole number from 0 up.")
    scenario = Scenario(
        subframes=recipe.subframes or recipe.vehicles,
        subchannels=recipe.subchannels,
        cluster_size=recipe.vehicles,
        overlap=recipe.overlap if overlapping else 0.0,
        path_loss=find_model(path_loss),
        seed=recipe.seed,
    )
    if trace is None:
        snapshots = drive(recipe.seed, vehicles=(recipe.clusters or _CLUSTERS) * recipe.vehicles)
    elif recipe.clusters is not None:
        raise InputError("clusters: a trace's positions decide their number. Leave it out.")
    else:
        from v2vmatch.instances.roads.trace import read_trace

        snapshots = read_trace(trace, coordinates)
    last = 0
    for channel in channels(snapshots, scenario):
        last = channel.snapshot.period
        if last == period:
            return sensed_instance(channel, random_start(channel), recipe.whole)
        if last > period:
            raise InputError(f"{trace}: the road is empty in period {period}. Try period {last}.")
    raise InputError(f"{trace}: there is no period {period}. Give one from 0 to {last}.")
