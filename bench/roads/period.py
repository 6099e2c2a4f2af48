"""One period of one scheduler: allocate, judge the answer, and send."""

from dataclasses import dataclass

import numpy as np

from v2vmatch.bench.schedulers.interface import Scheduler
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.check.checker import conflicts, violation
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.reception import Reception, transmit
from v2vmatch.instances.roads.sensing import carried_over, random_start, sensed_instance
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Judgement, Standing
from v2vmatch.solvers.result import Proof, Result, Status


@dataclass(frozen=True)
class Decision:
    """What went on the air, and how the scheduler's own answer stands.

    Attributes
    ----------
    gain
        Each vehicle's power as a factor of the radio's own.
    planned
        Each vehicle's rate under the interference that it had sensed.
    own
        False if a random allocation replaced the scheduler's.
    """

    seconds: float
    allocation: Allocation
    gain: Floats
    planned: Floats
    judgement: Judgement
    conflicts: int
    reception: Reception
    own: bool


def run_period(scheduler: Scheduler, channel: Channel, before: Allocation | None) -> Decision:
    """``before`` was on the air last. A random allocation replaces one that breaks a rule."""
    last = random_start(channel) if before is None else carried_over(channel, before)
    proposal = scheduler.allocate(channel, last)
    instance, result = proposal.instance or sensed_instance(channel, last), proposal.result
    aired, found = result.allocation, 0
    if aired is not None and len(aired.subframe) == instance.vehicles:
        found = len(conflicts(instance, aired))
    rules = instance
    if not scheduler.conflict_free:
        rules = Instance(
            instance.weights, "max", [[i] for i in range(instance.vehicles)], instance.labels
        )
    if aired is None:
        # A road's clusters always have an allocation, so "infeasible" is a wrong answer too.
        standing = Standing.NO_ANSWER if result.status is Status.TIMEOUT else Standing.WRONG
        aired, judgement = random_start(channel), Judgement(standing, result.message)
    elif fault := violation(rules, aired):
        aired, judgement = random_start(channel), Judgement(Standing.WRONG, fault)
    elif found:
        judgement = _with_conflicts(instance, float(aired.pick(instance.weights).sum()))
    else:
        judgement = _judge(instance, result, _reference(instance, result))
    dbm = proposal.power_dbm
    gain = np.ones(instance.vehicles) if dbm is None else channel.scenario.radio.gain(dbm)
    reception = transmit(channel, aired, gain)
    if scheduler.sense:
        scheduler.sense(channel, aired, reception)
    planned = aired.pick(instance.weights)
    own = aired is result.allocation
    return Decision(proposal.seconds, aired, gain, planned, judgement, found, reception, own)


def _reference(instance: Instance, result: Result) -> Result:
    # Without branching a start is its own reference, which could never refute its claim.
    unproven = result.status is Status.OPTIMAL and result.proof is not Proof.CERTIFICATE
    start = None if unproven and instance.overlapping else result
    return pipeline.reference(instance, start=start, quick=True)


def _judge(instance: Instance, result: Result, reference: Result) -> Judgement:
    return pipeline.judge(instance, {result.solver: result}, reference)[result.solver]


def _with_conflicts(instance: Instance, total: float) -> Judgement:
    """It is no answer to problem (3), but its sum can be set beside that problem's bound."""
    reference = pipeline.reference(instance, quick=True)
    best = _judge(instance, reference, reference)
    bound = float((best.objective or 0) + (best.gap or 0))
    gap = max(0.0, 1 - total / bound) if bound else 0.0
    return Judgement(Standing.RELAXATION, "It has conflicts.", relative_gap=gap)
