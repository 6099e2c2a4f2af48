"""Running one scheduler on one period, and having the checker judge what it returns."""

from dataclasses import dataclass, replace
from fractions import Fraction
from time import perf_counter

import numpy as np

from v2vmatch.bench.roads.records import IN_TURNS
from v2vmatch.bench.schedulers.in_turns import in_turns
from v2vmatch.bench.schedulers.reuse_distance import reuse_distance
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.checker import check, conflicts, violation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.clustering import shared_first
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.sensing import (
    as_instance,
    carried_over,
    random_start,
    sensed_instance,
)
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status, checked_options
from v2vmatch.solvers.running import registry

REUSE_DISTANCE = "reuse-distance"
LAGRANGIAN = "lagrangian"
BASELINES = ("greedy", "random", REUSE_DISTANCE, IN_TURNS)


@dataclass(frozen=True)
class Scheduler:
    """A name for the report, and the solver that the registry knows it by."""

    name: str
    solver: str
    time_limit: float | None = None


@dataclass(frozen=True)
class Decision:
    """One period of one scheduler.

    Attributes
    ----------
    allocation, planned, verdict
        What goes on the air, its weights, and the checker's word on it. After a ``fault`` it is
        a random allocation.
    conflicts, rejected
        The conflicts in the scheduler's own answer, and whether the fault is a wrong answer.
    """

    seconds: float
    allocation: Allocation
    planned: Floats
    verdict: Verdict
    conflicts: int = 0
    fault: str = ""
    rejected: bool = False


def line_up(solver: str | None, overlap: bool, time_limit: float | None) -> list[Scheduler]:
    """The solver that maximizes the sum rate, then the baselines."""
    solver = solver or (LAGRANGIAN if overlap else "auto")
    found = None if solver in BASELINES else registry.find(solver)
    if found is None or found.name in BASELINES:
        raise InputError(f"--solver {solver}: the baselines always run. Name another solver.")
    if found.kind is registry.Kind.RELAXATION:
        raise InputError(f"--solver {solver}: it allows conflicts. Name another solver.")
    if overlap and not found.overlap:
        raise InputError(
            f"--solver {solver}: it needs disjoint clusters. Drop --overlap, or use {LAGRANGIAN}."
        )
    limit = checked_options(time_limit).time_limit
    return [Scheduler(found.name, solver, limit), *(Scheduler(name, name) for name in BASELINES)]


def decide(scheduler: Scheduler, channel: Channel, last: Decision | None) -> Decision:
    """Allocate one period, and prove how far the allocation is from the best one."""
    if last is None:  # importing and compiling are not allocation time
        _attempt(scheduler, channel, None)
    instance, result, seconds = _attempt(scheduler, channel, last)
    answer = result.allocation
    fault = result.message if answer is None else violation(instance, answer)
    aired = random_start(channel) if answer is None or fault else answer
    verdict = check(instance, aired, _certificate(scheduler, instance, result))
    decision = Decision(seconds, aired, aired.pick(instance.weights), verdict)
    if aired is answer:
        return decision
    if answer is None:
        # A road's clusters always have an allocation, so "infeasible" is a wrong answer too.
        return replace(decision, fault=result.message, rejected=result.status is not Status.TIMEOUT)
    found = conflicts(instance, answer) if len(answer.subframe) == instance.vehicles else []
    return replace(decision, conflicts=len(found), fault=fault or "", rejected=True)


def _attempt(
    scheduler: Scheduler, channel: Channel, last: Decision | None
) -> tuple[Instance, Result, float]:
    """The period's problem as the scheduler sees it, its answer, and the seconds that took."""
    if scheduler.solver == IN_TURNS:
        started = perf_counter()
        weights, allocation = in_turns(channel)
        seconds = perf_counter() - started
        return as_instance(channel, weights), Result(Status.FEASIBLE, allocation), seconds
    heard = random_start(channel) if last is None else carried_over(channel, last.allocation)
    instance = sensed_instance(channel, heard)
    return instance, *_allocate(scheduler, instance, channel)


def _allocate(scheduler: Scheduler, instance: Instance, channel: Channel) -> tuple[Result, float]:
    rng = channel.draws(Draw.SCHEDULER)
    options = Options(scheduler.time_limit, 1, int(rng.integers(2**31)))
    if scheduler.solver == REUSE_DISTANCE:
        started, grid = perf_counter(), (instance.subframes, instance.subchannels)
        allocation = reuse_distance(channel.distance, channel.member, *grid, rng)
        return Result(Status.FEASIBLE, allocation), perf_counter() - started
    if scheduler.solver not in BASELINES:
        return _timed(instance, scheduler.solver, options)
    # Greedy and random never go back, so in another order they could strand a shared vehicle.
    order = shared_first(channel.member, rng)
    clusters = [np.flatnonzero(row) for row in channel.member[:, order]]
    queue = Instance(instance.weights[order], clusters=clusters)
    result, seconds = _timed(queue, scheduler.solver, options)
    if (served := result.allocation) is not None:
        place = np.argsort(order)
        restored = Allocation(served.subframe[place], served.subchannel[place])
        result = replace(result, allocation=restored)
    return result, seconds


def _timed(instance: Instance, solver: str, options: Options) -> tuple[Result, float]:
    started = perf_counter()
    return pipeline.run(instance, solver, options), perf_counter() - started


def _certificate(scheduler: Scheduler, instance: Instance, result: Result) -> Certificate:
    if not instance.overlapping:
        found = pipeline.reference(instance).certificate
    elif scheduler.solver == LAGRANGIAN:
        found = result.certificate
    else:
        found = pipeline.run(instance, LAGRANGIAN, Options(threads=1)).certificate
    if isinstance(found, Certificate):
        return found
    # Prices of zero bound the optimum too, if loosely.
    return Certificate(((Fraction(0),) * instance.subframes,) * len(instance.clusters))
