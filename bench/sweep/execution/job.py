"""One job's worker processes, and the steps that turn a task into a record."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.execution import measuring
from v2vmatch.bench.sweep.execution.privacy import publishable
from v2vmatch.bench.sweep.execution.process import Failure, Worker
from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.bench.sweep.worker import judging
from v2vmatch.bench.sweep.worker.description import Description, describe
from v2vmatch.formulations.errors import InputError
from v2vmatch.solvers.running import registry


class Job:
    """Runs one task at a time.

    The built-in solvers share a worker, each third-party solver has its own, and the judge
    judges in yet another, where no solver can touch the instance or the certificate.
    """

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._workers: dict[str, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def describe(self, name: str) -> Description:
        """Load a solver, or say why that cannot be done."""
        try:
            return self._loaded(name, registry.find(name).plugin)[1]
        except Failure as failure:
            if failure.outcome is Outcome.REFUSED:
                raise InputError(str(failure)) from None
            raise InputError(f"The solver {name} cannot be loaded. {failure}") from None

    def run(self, task: Task) -> Record:
        """The record of a task, however the solver behaves."""
        found: dict[str, Any] = {}
        try:
            found |= self._facts(task.source)
            if task.skip:
                return task.record(Outcome.SKIPPED, message=task.skip, **found)
            worker = self._unchanged(task)
            measuring.prepare(worker, task, (task.outline | found)["overlap"] > 0)
            measured = measuring.measure(worker, task)
            found |= measured.fields
            found |= self._judged(measured, task.source)
            outcome = measured.outcome
        except Failure as failure:
            outcome, found["message"] = failure.outcome, str(failure)
        texts = {name: publishable(found.get(name, "")) for name in ("message", "reason")}
        return task.record(outcome, **found | texts)

    def judge_together(self, source: Source, records: Sequence[Record]) -> list[Record]:
        """The records of one instance, held against each other."""
        try:
            self._facts(source)
            compared = self._worker("judge").call(judging.judge_together, records)
        except Failure as failure:
            raise InputError(
                f"The answers on {records[0].family} could not be compared. {failure} "
                "Run the command again to resume."
            ) from None
        return [replace(record, rivals=len(records) - 1) for record in compared]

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

    def _facts(self, source: Source) -> dict[str, Any]:
        judge = self._worker("judge")
        if judge.prepared.get("source") != source:
            judge.prepared.clear()
            try:
                judge.prepared["facts"] = judge.call(judging.hold, source)
            except Failure as failure:
                raise Failure(Outcome.REFUSED, f"No instance was made. {failure}") from None
            judge.prepared["source"] = source
        facts: dict[str, Any] = judge.prepared["facts"]
        return facts

    def _judged(self, measured: measuring.Measurement, source: Source) -> dict[str, Any]:
        try:
            self._facts(source)
            return self._worker("judge").call(judging.judge_repeats, measured.answers)
        except Failure as failure:
            raise Failure(Outcome.CRASH, f"Its answer could not be judged. {failure}") from None

    def _loaded(self, name: str, plugin: bool) -> tuple[Worker, Description]:
        worker = self._worker(f"plugin {name}" if plugin else "built-in")
        if (note := f"solver {name}") not in worker.prepared:
            worker.prepared[note] = worker.call(describe, name)
        return worker, worker.prepared[note]

    def _unchanged(self, task: Task) -> Worker:
        worker, loaded = self._loaded(task.name, task.solver.plugin)
        if loaded != task.solver:
            raise InputError(
                f"The code or version of {loaded.name} is not what this sweep began with. "
                "Install the same on every machine, and run the command again."
            )
        return worker
