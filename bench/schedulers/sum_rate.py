"""All clusters at once, by a solver of problem (3) on the rates sensed in the period before."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.errors import Declined
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.clustering import shared_first
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.sensing import sensed_instance
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.running.solver import Solver


def allocate(
    solver: Solver, time_limit: float | None, channel: Channel, last: Allocation
) -> Proposal:
    seed = int(channel.draws(Draw.SCHEDULER).integers(2**31))
    return _run(sensed_instance(channel, last), solver, Options(time_limit, 1, seed))


def allocate_in_random_order(solver: str, channel: Channel, last: Allocation) -> Proposal:
    """For greedy and random. They never go back, so shared vehicles must come first."""
    instance, rng = sensed_instance(channel, last), channel.draws(Draw.SCHEDULER)
    options = Options(None, 1, int(rng.integers(2**31)))
    order = shared_first(channel.member, rng)
    clusters = [np.flatnonzero(row) for row in channel.member[:, order]]
    found = _run(Instance(instance.weights[order], clusters=clusters), solver, options)
    if (served := found.result.allocation) is not None:
        place = np.argsort(order)
        found.result.allocation = Allocation(served.subframe[place], served.subchannel[place])
    return replace(found, instance=instance)


def _run(instance: Instance, solver: Solver | str, options: Options) -> Proposal:
    started = perf_counter()
    try:
        result = pipeline.run(instance, solver, options)
    except Declined as refusal:  # a user's solver may take some periods and not others
        result = Result(Status.TIMEOUT, message=str(refusal))
    return Proposal(result, perf_counter() - started, instance)
