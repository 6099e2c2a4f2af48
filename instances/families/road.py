"""One period of a road as an instance."""

from collections.abc import Iterator

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.recipe import Recipe, SizeCheck
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.path_loss import find_model
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import random_start, sensed_instance
from v2vmatch.instances.roads.snapshot import Snapshot
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace

_CLUSTERS = 2  # the fewest that interfere with each other
_LAST_FREEWAY_PERIOD = 10_000  # shadowing has memory, so all periods before are worked out


def freeway(recipe: Recipe, check: SizeCheck | None = None) -> Instance:
    """The benchmark family: as much freeway as holds the recipe's clusters, two by default."""
    return period_instance(None, 0, recipe, overlapping=False, check=check)


def period_instance(
    trace: Trace | None,
    period: int,
    recipe: Recipe,
    overlapping: bool,
    *,
    path_loss: str = "winner-b1",
    check: SizeCheck | None = None,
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
    name, last = trace.path if trace else "freeway", 0

    def checked(snapshot: Snapshot) -> Snapshot:
        if check and (trace is None or snapshot.period == period):
            everyone = snapshot.ids  # the clusters hold at least these
            check((len(everyone), scenario.subframes, scenario.subchannels), [everyone], "max")
        return snapshot

    for channel in channels(map(checked, _snapshots(trace, period, recipe)), scenario):
        last = channel.snapshot.period
        if last == period:
            return sensed_instance(channel, random_start(channel), recipe.whole)
        if last > period:
            raise InputError(f"{name}: the road is empty in period {period}. Try period {last}.")
    raise InputError(f"{name}: there is no period {period}. Give one from 0 to {last}.")


def _snapshots(trace: Trace | None, period: int, recipe: Recipe) -> Iterator[Snapshot]:
    if trace is not None:
        if recipe.clusters is not None:
            raise InputError("clusters: a trace's positions decide their number. Leave it out.")
        return read_trace(trace)
    if period > _LAST_FREEWAY_PERIOD:
        raise InputError(
            f"period: found {period}. Give at most {_LAST_FREEWAY_PERIOD}, or take another seed."
        )
    return drive(recipe.seed, vehicles=(recipe.clusters or _CLUSTERS) * recipe.vehicles)
