"""One solver's timed runs on one instance, as the supervisor directs them."""

import statistics
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.execution.process import PATIENCE, Failure, Worker
from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.bench.sweep.worker import memory, timing
from v2vmatch.solvers.result import Result, Status, Timings

_WARM_UP_SECONDS = 5.0
_WARM_UP_MEMORY = 256 * 2**20  # what a first call sets up is no part of a run


def prepare(worker: Worker, task: Task, overlapping: bool) -> None:
    """Warm the solver up and hand the worker the instance, unless that has been done."""
    limits = task.options
    seconds = max(_hard_limit(limits), _WARM_UP_SECONDS) if task.solver.plugin else PATIENCE
    cap = limits.memory_bytes + _WARM_UP_MEMORY
    solve = timing.Solve(task.name, replace(limits, time_limit=max(limits.time_limit, 1.0)))
    arguments = solve, overlapping
    try:
        worker.prepare(arguments, timing.warm_up, *arguments, seconds=seconds, memory=cap)
    except Failure as failure:
        raise Failure(failure.outcome, f"In the warm-up: {failure}") from None
    worker.prepare("instance", timing.hold, task.source)


def measure(worker: Worker, task: Task) -> tuple[Outcome, list[Result], dict[str, Any]]:
    """One run for the answer and the memory, then repeats until the time is stable.

    Returns how they ended, their distinct answers, and a record's fields for their cost.
    """
    limits, cap, seconds = task.options, task.options.memory_bytes, _hard_limit(task.options)
    solve = timing.Solve(task.name, limits, getattr(task.source, "seed", 0))
    for _ in range(3):
        worker.call(memory.release)
        first = worker.call(timing.first_run, solve, seconds=seconds, memory=cap)
        if not first.cold:
            break
    result, peak = first.result, max(first.peak_memory, worker.peak)
    if peak > cap:
        raise Failure(Outcome.MEMORY, f"It passed the memory cap, with {peak / 2**20:.1f} MiB.")
    samples, answers = [result.timings], [result]
    if _outcome(result, limits) is Outcome.FINISHED:
        # Memory that a solver frees late would add up over the repeats, hence twice the cap.
        seconds = 3 * (seconds + timing.BUDGET)
        samples, answers = worker.call(
            timing.repeat, solve, result, seconds=seconds, memory=2 * cap
        )
    telling = next((a for a in answers if _outcome(a, limits) is not Outcome.FINISHED), result)
    outcome, message = _outcome(telling, limits), telling.message
    if outcome is Outcome.TIMEOUT:
        message = f"It did not finish within {limits.time_limit:g} s."
    counts = {name: int(count) for name, count in result.counts.items()}
    fields = _medians(samples) | {"peak_memory": peak, "counts": counts, "message": message}
    return outcome, answers, fields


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


def _medians(samples: list[Timings]) -> dict[str, Any]:
    return {
        stage: statistics.median(getattr(sample, stage) for sample in samples)
        for stage in ("build", "solve", "recover", "total")
    } | {"repeats": len(samples), "spread": timing.spread([sample.total for sample in samples])}
