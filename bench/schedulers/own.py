"""A user's function as a scheduler."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.formulations.allocation import Allocation, as_allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.loading import UserCodeError, UserFunction
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.sensing import sensed_instance
from v2vmatch.solvers.result import Result, Status


@dataclass(frozen=True, eq=False)
class Period:
    """What the function is given. docs/schedulers.md describes the fields."""

    number: int
    ids: tuple[str, ...]
    xy: Floats
    distance: Floats
    mean_power: Floats
    subframes: int
    subchannels: int
    reach: float
    instance: Instance
    last: Allocation
    rng: np.random.Generator
    state: dict[Any, Any]


def allocate(
    function: UserFunction, state: dict[Any, Any], channel: Channel, last: Allocation
) -> Proposal:
    snapshot, scenario = channel.snapshot, channel.scenario
    instance = sensed_instance(channel, last)
    # Copies, because the other schedulers must meet the same channel whatever the function does.
    period = Period(
        number=snapshot.period,
        ids=snapshot.ids,
        xy=snapshot.xy.copy(),
        distance=channel.distance.copy(),
        mean_power=channel.power.copy(),
        subframes=scenario.subframes,
        subchannels=scenario.subchannels,
        reach=scenario.reach,
        instance=instance,
        last=last,
        rng=channel.draws(Draw.SCHEDULER),
        state=state,
    )
    started = perf_counter()
    try:
        result = Result(Status.FEASIBLE, function.call(as_allocation, period))
    except UserCodeError as error:
        message = f"The scheduler failed in period {period.number}: {error}."
        result = Result(Status.ERROR, message=message)
    return Proposal(result, perf_counter() - started, instance)
