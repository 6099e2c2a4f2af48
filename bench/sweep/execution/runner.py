"""Running a plan into a results folder, from wherever an earlier attempt stopped."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from itertools import count
from operator import methodcaller
from typing import Any

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.execution.executor import Executor, LostError
from v2vmatch.bench.sweep.execution.queue import Queue
from v2vmatch.bench.sweep.execution.tasks import Task, tasks_of
from v2vmatch.bench.sweep.plan import Plan
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.bench.sweep.store import Store
from v2vmatch.bench.sweep.summary import Summary
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.instances.files.formats.writing import write_instance

DISAGREEMENTS = "disagreements"
Observer = Callable[[int, int, Task], object]  # runs done, runs in all, and the run that starts


def describe_all(plan: Plan, executor: Executor) -> list[Task]:
    """Load every solver before anything is timed or written, and list the runs."""
    solvers = {
        name: executor.submit(methodcaller("describe", name)).result() for name in plan.solvers()
    }
    return tasks_of(plan, solvers)


def sweep(tasks: Sequence[Task], executor: Executor, store: Store, observe: Observer) -> Summary:
    """Do the runs that the store lacks."""
    plugins = {task.name: task for task in tasks if task.solver.plugin}
    revisions = {name: _revision(task, executor, store) for name, task in plugins.items()}
    tasks = [replace(task, revision=revisions.get(task.name, 1)) for task in tasks]
    running = _Sweep(tasks, executor, store)
    resumed = running.done
    try:
        running.run(observe)
    finally:
        # Once, because it rewrites the file. What a kill loses here is judged again on resuming.
        store.revise(running.compared)
    records = [store.records[task.key] for task in tasks]
    return Summary(store.folder, records, resumed, others=len(store.records) - len(records))


def _revision(task: Task, executor: Executor, store: Store) -> int:
    """A plug-in's first revision whose records loaded no module that has changed since."""
    own = [r for r in store.records.values() if task.solver.settings.items() <= r.settings.items()]
    names = sorted({name for record in own for name in record.modules})
    now = executor.submit(methodcaller("module_hashes", task.name, names)).result()
    outdated = [r.settings.get("revision", 1) for r in own if r.modules.items() - now.items()]
    return next(revision for revision in count(1) if revision not in outdated)


class _Sweep:
    def __init__(self, tasks: Sequence[Task], executor: Executor, store: Store) -> None:
        self._queue, self._executor, self._store = Queue(tasks, store.records), executor, store
        store.revise(dict.fromkeys(self._queue.unfounded))
        self.compared: dict[str, Record] = {}
        self.done, self._total = sum(task.key in store.records for task in tasks), len(tasks)
        self._under_way: dict[Future[Any], Callable[[Future[Any]], None]] = {}
        self._tasks = grouped(tasks, lambda task: task.source)
        self._to_compare = [source for source in self._tasks if self._uncompared(source)]

    def run(self, observe: Observer) -> None:
        while self._queue or self._to_compare or self._under_way:
            while len(self._under_way) < self._executor.capacity():
                # Comparisons go first, while the judging worker still holds the instance.
                if self._to_compare:
                    self._start_comparing(self._to_compare.pop())
                elif task := self._queue.take():
                    observe(self.done, self._total, task)
                    future = self._executor.submit(methodcaller("run", task))
                    self._under_way[future] = partial(self._record, task)
                else:
                    break
            for future in wait(self._under_way, 0.5, FIRST_COMPLETED).done:
                self._under_way.pop(future)(future)

    def _record(self, task: Task, future: Future[Record]) -> None:
        try:
            record = future.result()
        except LostError as error:
            record = task.record(Outcome.CRASH, message=str(error))
        record = replace(record, jobs=self._executor.jobs_on(record.machine.id))
        self._store.append(self._with_evidence(record, task.source))
        self._queue.finish(task, record)
        self.done += 1
        if self._uncompared(task.source):
            self._to_compare.append(task.source)

    def _uncompared(self, source: Source) -> list[Record]:
        """All answers on overlapping clusters, if they have yet to be compared with each other."""
        records = [self._store.records.get(task.key) for task in self._tasks[source]]
        answers = [
            r for r in records if r and r.overlap and (r.resources or r.status == "infeasible")
        ]
        return answers if all(records) and any(r.rivals < len(answers) - 1 for r in answers) else []

    def _start_comparing(self, source: Source) -> None:
        def note(future: Future[list[Record]]) -> None:
            self.compared |= {r.key: self._with_evidence(r, source) for r in future.result()}

        work = methodcaller("judge_together", self._tasks[source][0], self._uncompared(source))
        self._under_way[self._executor.submit(work)] = note

    def _with_evidence(self, record: Record, source: Source) -> Record:
        """Save the instance of a disagreement, before any record points to it."""
        if not record.wrong:
            return record
        saved = f"{DISAGREEMENTS}/{record.digest[:16]}.npz"
        if not (self._store.folder / saved).exists():
            write_instance(sources.make(source), self._store.folder / saved)
        return replace(record, saved=saved)
