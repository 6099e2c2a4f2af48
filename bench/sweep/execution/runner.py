"""Running a plan into a results folder, from wherever an earlier attempt stopped."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count
from operator import methodcaller
from pathlib import Path
from typing import Any

from v2vmatch.bench.sweep.execution import rounds
from v2vmatch.bench.sweep.execution.evidence import with_evidence, with_log
from v2vmatch.bench.sweep.execution.executor import Executor, LostError, Work
from v2vmatch.bench.sweep.execution.queue import Queue
from v2vmatch.bench.sweep.execution.tasks import Task, tasks_of
from v2vmatch.bench.sweep.plan import Plan
from v2vmatch.bench.sweep.plan_file import save_plan
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.bench.sweep.store import Store, opened
from v2vmatch.bench.sweep.summary import Summary
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.running import registry

# The round, how much of it is done, how much there is in all, and the run that starts.
Observer = Callable[[int, int, int, Task], object]
_Step = tuple[Work[Any], Callable[[Future[Any]], None]]  # work, and what to do with its result


def run_plan(plan: Plan, executor: Executor, folder: Path, observe: Observer) -> Summary:
    """Run what the folder lacks of the plan, and close the executor."""
    with closing(executor):
        tasks = describe_all(plan, executor)
        code.compiles()  # says so if the kernels run uncompiled; a worker's notice is not shown
        with opened(folder) as store:
            save_plan(plan, folder)
            return sweep(tasks, executor, store, observe)


def describe_all(plan: Plan, executor: Executor) -> list[Task]:
    """Load every solver before anything is timed or written, and list the runs."""
    for name in plan.solvers():
        registry.find(name)  # a misspelling need not wait for the others to load
    solvers = {
        name: executor.submit(methodcaller("describe", name)).result() for name in plan.solvers()
    }
    for name, own in grouped(solvers.values(), lambda solver: solver.name).items():
        if any(solver != own[0] for solver in own):
            raise InputError(
                f"Two solvers are named {name}. Give each its own name: name=module:function, "
                "or in Python a dict from names to functions."
            )
    return tasks_of(plan, solvers)


def sweep(tasks: Sequence[Task], executor: Executor, store: Store, observe: Observer) -> Summary:
    """Do the runs that the store lacks."""
    plugins = {task.name: task for task in tasks if task.solver.plugin}
    revisions = {name: _revision(task, executor, store) for name, task in plugins.items()}
    tasks = [replace(task, revision=revisions.get(task.name, 1)) for task in tasks]
    running = _Sweep(tasks, executor, store, observe)
    resumed = running.done
    running.run(running.first_round())
    for number in range(2, rounds.ROUNDS + 1):
        running.run(running.later_round(number))
        running.run(iter(()))  # a repeat may have given another answer, which is compared again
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
    def __init__(
        self, tasks: Sequence[Task], executor: Executor, store: Store, observe: Observer
    ) -> None:
        self._queue, self._executor, self._store = Queue(tasks, store.records), executor, store
        store.revise(dict.fromkeys(self._queue.unfounded))
        self.done, self._all = sum(task.key in store.records for task in tasks), tasks
        self._observe, self._tasks = observe, grouped(tasks, lambda task: task.source)
        self._revised: dict[str, Record] = {}
        self._to_compare: list[Source] = []

    def run(self, steps: Iterator[_Step | None]) -> None:
        """Keep the executor full. None among the steps waits for work that is under way."""
        under_way: dict[Future[Any], Callable[[Future[Any]], None]] = {}
        self._to_compare = [source for source in self._tasks if self._uncompared(source)]
        try:
            while True:
                while len(under_way) < self._executor.capacity() and (step := self._next(steps)):
                    under_way[self._executor.submit(step[0])] = step[1]
                if not under_way:
                    break
                for future in wait(under_way, 0.5, FIRST_COMPLETED).done:
                    under_way.pop(future)(future)
        finally:
            # Once a round, because it rewrites the file. Resuming repeats what a kill loses here.
            self._store.revise(self._revised)
            self._revised = {}

    def first_round(self) -> Iterator[_Step | None]:
        while self._queue:
            if task := self._queue.take():
                self._observe(1, self.done, len(self._all), task)
                yield methodcaller("run", task), partial(self._record, task)
            else:
                yield None

    def later_round(self, number: int) -> Iterator[_Step]:
        work = rounds.due(self._all, self._store.records, number)
        for done, tasks in enumerate(work):
            self._observe(number, done, len(work), tasks[0])
            records = [self._store.records[task.key] for task in tasks]
            # A time that was taken beside another number of runs is not pooled with these.
            if all(r.jobs == self._executor.jobs_on(r.machine.id) for r in records):
                yield methodcaller("repeat", tasks, records), partial(self._repeated, tasks)

    def _next(self, steps: Iterator[_Step | None]) -> _Step | None:
        """Comparisons go first, while the judging worker still holds the instance."""
        if not self._to_compare:
            return next(steps, None)
        source = self._to_compare.pop()
        work = methodcaller("judge_together", self._tasks[source][0], self._uncompared(source))
        return work, partial(self._compared, source)

    def _record(self, task: Task, future: Future[Record]) -> None:
        try:
            record = future.result()
        except LostError as error:
            record = task.record(Outcome.CRASH, message=str(error))
        record = replace(record, jobs=self._executor.jobs_on(record.machine.id))
        record = with_log(record, self._store.folder)
        self._store.append(with_evidence(record, task.source, self._store.folder))
        self._queue.finish(task, record)
        self.done += 1
        if self._uncompared(task.source):
            self._to_compare.append(task.source)

    def _repeated(self, tasks: Sequence[Task], future: Future[list[Record]]) -> None:
        with suppress(LostError):  # the earlier rounds stand
            for task, record in zip(tasks, future.result(), strict=False):
                self._revised[task.key] = with_evidence(record, task.source, self._store.folder)

    def _compared(self, source: Source, future: Future[list[Record]]) -> None:
        self._revised |= {
            r.key: with_evidence(r, source, self._store.folder) for r in future.result()
        }

    def _uncompared(self, source: Source) -> list[Record]:
        """All answers on overlapping clusters, if they have yet to be compared with each other."""
        records = [self._store.records.get(task.key) for task in self._tasks[source]]
        answers = [
            r for r in records if r and r.overlap and (r.resources or r.status == "infeasible")
        ]
        return answers if all(records) and any(r.rivals < len(answers) - 1 for r in answers) else []
