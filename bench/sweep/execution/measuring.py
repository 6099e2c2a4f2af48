"""One solver's timed runs, as the supervisor directs them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.execution import rounds
from v2vmatch.bench.sweep.execution.process import PATIENCE, Failure, Worker
from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.bench.sweep.worker import memory, timing
from v2vmatch.solvers.result import Result, Status

_WARM_UP_SECONDS = 5.0
_WARM_UP_MEMORY = 256 * 2**20  # what a first call sets up is no part of a run


def prepare(worker: Worker, tasks: Sequence[Task], overlapping: bool) -> None:
    """Warm one solver up and hand the worker its instances, unless that has been done."""
    task, limits = tasks[0], tasks[0].options
    seconds = max(_hard_limit(limits), _WARM_UP_SECONDS) if task.solver.plugin else PATIENCE
    cap = limits.memory_bytes + _WARM_UP_MEMORY
    solve = timing.Solve(task.name, replace(limits, time_limit=max(limits.time_limit, 1.0)))
    arguments = solve, overlapping
    try:
        worker.prepare(arguments, timing.warm_up, *arguments, seconds=seconds, memory=cap)
    except Failure as failure:
        raise Failure(failure.outcome, f"In the warm-up: {failure}") from None
    worker.prepare("instance", timing.hold, *(task.source for task in tasks))


def measure(worker: Worker, task: Task) -> tuple[Outcome, list[Result], dict[str, Any]]:
    """One run for the answer and the memory, then the repeats of the first round.

    Returns how they ended, their distinct answers, and a record's fields for their cost.
    Its ``log`` is the text itself, which the runner moves to a file.
    """
    limits, cap, seconds = task.options, task.options.memory_bytes, _hard_limit(task.options)
    solve = timing.Solve(task.name, limits)
    for _ in range(3):
        worker.call(memory.release)
        first = worker.call(timing.first_run, solve, seconds=seconds, memory=cap)
        if not first.cold:
            break
    result, peak = first.run.result, max(first.peak_memory, worker.peak)
    if peak > cap:
        raise Failure(Outcome.MEMORY, f"It passed the memory cap, with {peak / 2**20:.1f} MiB.")
    times, answers = timing.summed_up([first.run])
    if _outcome(result, limits) is Outcome.FINISHED:
        [(times, answers)] = repeat(worker, task, first.run)
    outcome, message = ending(answers, limits)
    counts = {name: int(count) for name, count in result.counts.items()}
    fields = rounds.costs([times]) | {
        "peak_memory": peak,
        "counts": counts,
        "message": message,
    }
    return outcome, answers, fields | {"log": first.log or None}


def repeat(worker: Worker, task: Task, first: timing.Run | None = None) -> list[timing.Repeats]:
    """One round of this task's solver, on each instance that the worker holds."""
    limits = task.options
    # Memory that a solver frees late would add up over the repeats, hence twice the cap.
    seconds, cap = 3 * (_hard_limit(limits) + rounds.BUDGET), 2 * limits.memory_bytes
    solve = timing.Solve(task.name, limits)
    return worker.call(timing.repeat, solve, first, seconds=seconds, memory=cap)


def ending(answers: Sequence[Result], limits: RunOptions) -> tuple[Outcome, str]:
    """The outcome of the first of these answers that did not finish, with its message."""
    telling = next((a for a in answers if _outcome(a, limits) is not Outcome.FINISHED), answers[0])
    if (outcome := _outcome(telling, limits)) is Outcome.TIMEOUT:
        return outcome, f"It did not finish within {limits.time_limit:g} s."
    return outcome, telling.message


def _hard_limit(limits: RunOptions) -> float:
    """The limit, and a little more for a solver that stops itself to hand over its best."""
    return limits.time_limit + max(0.5, 0.1 * limits.time_limit)


def _outcome(result: Result, limits: RunOptions) -> Outcome:
    share = result.timings.total / limits.time_limit
    # Solvers keep their own clocks, and give up a little before ours reaches the limit.
    # A heuristic that finds nothing says "timeout" at once, which is no censored time.
    if share > {Status.FEASIBLE: 0.9, Status.TIMEOUT: 0.5}.get(result.status, 1):
        return Outcome.TIMEOUT
    failed = result.status is Status.ERROR and result.allocation is None
    return Outcome.CRASH if failed else Outcome.FINISHED
