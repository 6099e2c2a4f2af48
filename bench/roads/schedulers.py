"""Which schedulers run, and how the answer of one in one period is judged."""

from dataclasses import dataclass
from functools import partial

from v2vmatch.bench.roads.records import IN_TURNS
from v2vmatch.bench.schedulers import in_turns, reuse_distance, sum_rate
from v2vmatch.bench.schedulers.interface import Allocate, Scheduler
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.check.checker import conflicts, violation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.sensing import carried_over, random_start, sensed_instance
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Judgement, Standing
from v2vmatch.solvers.result import Proof, Result, Status, checked_options
from v2vmatch.solvers.running import registry

BASELINES: dict[str, Allocate] = {
    "greedy": partial(sum_rate.allocate_in_random_order, "greedy"),
    "random": partial(sum_rate.allocate_in_random_order, "random"),
    "reuse-distance": reuse_distance.allocate,
    IN_TURNS: in_turns.allocate,
}


@dataclass(frozen=True)
class Decision:
    """One period of one scheduler: what goes on the air, and how its own answer stands."""

    seconds: float
    allocation: Allocation
    planned: Floats
    judgement: Judgement
    conflicts: int


def line_up(solver: str | None, overlap: bool, time_limit: float | None) -> list[Scheduler]:
    """The solver that maximizes the sum rate, then the baselines."""
    solver = solver or ("lagrangian" if overlap else "auto")
    found = None if solver in BASELINES else registry.find(solver)
    if found is None or found.name in BASELINES:
        raise InputError(f"--solver {solver}: the baselines always run. Name another solver.")
    if found.kind is registry.Kind.RELAXATION:
        raise InputError(f"--solver {solver}: it allows conflicts. Name another solver.")
    if overlap and not found.overlap:
        raise InputError(
            f"--solver {solver}: it needs disjoint clusters. Drop --overlap, or use lagrangian."
        )
    allocate = partial(sum_rate.allocate, solver, checked_options(time_limit).time_limit)
    for used in (found, *map(registry.find, ("hungarian", "auto", "greedy", "random"))):
        registry.load(used)  # importing and compiling are not allocation time
    return [Scheduler(found.name, allocate), *(Scheduler(*pair) for pair in BASELINES.items())]


def decide(scheduler: Scheduler, channel: Channel, before: Decision | None) -> Decision:
    """Allocate one period and judge it. A random allocation replaces one that breaks a rule."""
    last = random_start(channel) if before is None else carried_over(channel, before.allocation)
    proposal = scheduler.allocate(channel, last)
    instance, result = proposal.instance or sensed_instance(channel, last), proposal.result
    answer, found = result.allocation, 0
    if answer is not None and len(answer.subframe) == instance.vehicles:
        found = len(conflicts(instance, answer))
    rules = instance
    if not scheduler.conflict_free:
        rules = Instance(instance.weights, clusters=[[i] for i in range(instance.vehicles)])
    aired = random_start(channel) if answer is None or violation(rules, answer) else answer
    judgement = _judge(rules, result)
    return Decision(proposal.seconds, aired, aired.pick(instance.weights), judgement, found)


def _judge(instance: Instance, result: Result) -> Judgement:
    if result.allocation is None and result.status is not Status.TIMEOUT:
        return Judgement(Standing.WRONG, result.message)  # a road always has an allocation
    # Without branching a start is its own reference, which could never refute its claim.
    unproven = result.status is Status.OPTIMAL and result.proof is not Proof.CERTIFICATE
    start = None if unproven and instance.overlapping else result
    best = pipeline.reference(instance, start=start, quick=True)
    return pipeline.judge(instance, {result.solver: result}, best)[result.solver]
