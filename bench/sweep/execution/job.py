"""One job's worker processes, and the steps that turn a task into a record."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.execution import measuring, rounds
from v2vmatch.bench.sweep.execution.privacy import publishable
from v2vmatch.bench.sweep.execution.process import Failure, Worker
from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.bench.sweep.worker import first_costs, judging, timing
from v2vmatch.bench.sweep.worker.description import Description, describe
from v2vmatch.formulations.errors import InputError
from v2vmatch.solvers.result import Result
from v2vmatch.solvers.running import registry


class Job:
    """Runs one task at a time.

    The built-in solvers share a worker, and each plug-in has its own. Answers are judged in yet
    another, where no solver can touch the instance or the certificate.
    """

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._workers: dict[str, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def describe(self, name: str) -> Description:
        """Load a solver, or say why that cannot be done."""
        try:
            worker = self._solvers_worker(name, registry.find(name).plugin)
            return worker.prepare(("solver", name), describe, name)
        except Failure as failure:
            if failure.outcome is Outcome.REFUSED:
                raise InputError(str(failure)) from None
            raise InputError(f"The solver {name} cannot be loaded. {failure}") from None

    def module_hashes(self, name: str, modules: list[str]) -> dict[str, str]:
        """The hashes that these modules of a plug-in have now. Those that are gone have none."""
        self.describe(name)
        try:
            return self._solvers_worker(name, plugin=True).call(first_costs.current_hashes, modules)
        except Failure:
            return {}

    def run(self, task: Task) -> Record:
        """The record of a task, however the solver behaves."""
        found: dict[str, Any] = {}
        try:
            found |= self._facts(task.source)
            if task.skip:
                return task.record(Outcome.SKIPPED, message=task.skip, **found)
            worker = self._unchanged(task)
            try:
                measuring.prepare(worker, [task], (task.outline | found)["overlap"] > 0)
                outcome, answers, costs = measuring.measure(worker, task)
            finally:
                found["modules"] = dict(worker.modules)
            found |= costs
            if task.solver.plugin and answers[0].back_end:  # it may hand on one of ours' result
                found["back_end"] = answers[0].back_end
            found |= self._judged(answers, task)
        except Failure as failure:
            outcome, found["message"] = failure.outcome, str(failure)
        return _publishable(task.record(outcome, **found))

    def repeat(self, tasks: Sequence[Task], records: Sequence[Record]) -> list[Record]:
        """These records of one solver, after one more round. None if another machine made them."""
        if any(record.machine.id != this_machine().id for record in records):
            return []
        try:
            worker = self._unchanged(tasks[0])
            measuring.prepare(worker, tasks, records[0].overlap > 0)
            repeats = measuring.repeat(worker, tasks[0])
            revised = list(map(self._with_round, tasks, records, repeats))
        except Failure as failure:
            message = f"In a later round on this case: {failure}"
            revised = [replace(r, outcome=failure.outcome, message=message) for r in records]
        return list(map(_publishable, revised))

    def judge_together(self, task: Task, records: Sequence[Record]) -> list[Record]:
        """The records of a task's instance, compared with each other."""
        try:
            self._facts(task.source)
            judged = self._worker("judge").call(judging.judge_together, records, task.options)
        except Failure as failure:
            raise InputError(
                f"The answers on {records[0].family} could not be compared. {failure} "
                "Run the command again to resume."
            ) from None
        return [replace(record, rivals=len(records) - 1) for record in judged]

    def close(self) -> None:
        """End every worker, also in the middle of a run."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.close()

    def _worker(self, role: str) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("The sweep was stopped.")
            if role in self._workers and not self._workers[role].alive():
                self._workers.pop(role).close()
            if role not in self._workers:
                self._workers[role] = Worker(self._threads)
            return self._workers[role]

    def _solvers_worker(self, name: str, plugin: bool) -> Worker:
        return self._worker(f"plugin {name}" if plugin else "built-in")

    def _facts(self, source: Source) -> dict[str, Any]:
        try:
            return self._worker("judge").prepare("instance", judging.hold, source)
        except Failure as failure:
            raise Failure(Outcome.REFUSED, f"No instance was made. {failure}") from None

    def _judged(self, answers: Sequence[Result], task: Task) -> dict[str, Any]:
        try:
            self._facts(task.source)
            return self._worker("judge").call(judging.judge_repeats, answers, task.options)
        except Failure as failure:
            raise Failure(Outcome.CRASH, f"Its answer could not be judged. {failure}") from None

    def _with_round(self, task: Task, record: Record, repeats: timing.Repeats) -> Record:
        """An answer that differs from the recorded one is judged too, and the poorer counts."""
        record = replace(record, **rounds.costs([*record.rounds, repeats.times]))
        outcome, message = measuring.ending(repeats.answers, task.options)
        if outcome is not Outcome.FINISHED:
            record = replace(record, outcome=outcome, message=message)
        known = record.status, record.objective
        if record.wrong or all((a.status, a.objective) == known for a in repeats.answers):
            return record
        other = replace(record, rivals=0, **self._judged(repeats.answers, task))
        return other if other.wrong or (other.gap or 0) > (record.gap or 0) else record

    def _unchanged(self, task: Task) -> Worker:
        worker = self._solvers_worker(task.name, task.solver.plugin)
        if worker.prepare(("solver", task.name), describe, task.name) != task.solver:
            raise InputError(
                f"The code or version of {task.solver.name} is not what this sweep began with. "
                "Install the same on every machine, and run the command again."
            )
        return worker


def _publishable(record: Record) -> Record:
    return replace(record, message=publishable(record.message), reason=publishable(record.reason))
