"""Running a plan into a results folder, from wherever an earlier attempt stopped."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from operator import methodcaller
from typing import Any

from v2vmatch.bench.sweep import sources
from v2vmatch.bench.sweep.execution.local import LostError, Site
from v2vmatch.bench.sweep.execution.queue import Agenda
from v2vmatch.bench.sweep.execution.tasks import Task, tasks_of
from v2vmatch.bench.sweep.plan import Plan
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source
from v2vmatch.bench.sweep.store import Store
from v2vmatch.bench.sweep.summary import Summary
from v2vmatch.instances.files.formats.writing import write_instance

DISAGREEMENTS = "disagreements"
Observer = Callable[[int, int, Task], object]  # runs done, runs in all, and the run that starts


def describe_all(plan: Plan, site: Site) -> list[Task]:
    """Load every solver before anything is timed or written, and list the runs."""
    solvers = {
        name: site.submit(methodcaller("describe", name)).result() for name in plan.solvers()
    }
    return tasks_of(plan, solvers)


def sweep(tasks: Sequence[Task], site: Site, store: Store, observe: Observer) -> Summary:
    """Do the runs that the store lacks."""
    agenda = Agenda(tasks, store.records)
    store.revise(dict.fromkeys(agenda.unfounded))
    resumed = sum(task.key in store.records for task in tasks)
    running = _Sweep(tasks, agenda, site, store, done=resumed)
    try:
        running.run(observe)
    finally:
        # Once, because it rewrites the file. What a kill loses here is judged again on resuming.
        store.revise(running.heard)
    records = [store.records[task.key] for task in tasks]
    return Summary(store.folder, records, resumed, others=len(store.records) - len(records))


class _Sweep:
    def __init__(
        self, tasks: Sequence[Task], agenda: Agenda, site: Site, store: Store, done: int
    ) -> None:
        self.heard: dict[str, Record] = {}
        self._done, self._total = done, len(tasks)
        self._agenda, self._site, self._store = agenda, site, store
        self._under_way: dict[Future[Any], Callable[[Future[Any]], None]] = {}
        self._keys: dict[Source, list[str]] = defaultdict(list)
        for task in tasks:
            self._keys[task.source].append(task.key)
        self._hearings = [source for source in self._keys if self._unheard(source)]

    def run(self, observe: Observer) -> None:
        while self._agenda or self._hearings or self._under_way:
            while len(self._under_way) < self._site.capacity():
                if self._hearings:  # these go first, while a referee still holds the instance
                    self._start_hearing(self._hearings.pop())
                elif task := self._agenda.take():
                    observe(self._done, self._total, task)
                    future = self._site.submit(methodcaller("run", task))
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
        record = replace(record, jobs=self._site.jobs_on(record.machine.id))
        self._store.append(self._with_evidence(record, task.source))
        self._agenda.finish(task, record)
        self._done += 1
        if self._unheard(task.source):
            self._hearings.append(task.source)

    def _unheard(self, source: Source) -> list[Record]:
        """All answers on overlapping clusters, if they have yet to be held against each other."""
        records = [self._store.records.get(key) for key in self._keys[source]]
        answers = list(_answers(filter(None, records)))
        return answers if all(records) and any(r.rivals < len(answers) - 1 for r in answers) else []

    def _start_hearing(self, source: Source) -> None:
        def note(future: Future[list[Record]]) -> None:
            self.heard |= {r.key: self._with_evidence(r, source) for r in future.result()}

        future = self._site.submit(methodcaller("hear", source, self._unheard(source)))
        self._under_way[future] = note

    def _with_evidence(self, record: Record, source: Source) -> Record:
        """Save the instance of a disagreement, before any record points to it."""
        if not record.wrong:
            return record
        saved = f"{DISAGREEMENTS}/{record.digest[:16]}.npz"
        if not (self._store.folder / saved).exists():
            write_instance(sources.make(source), self._store.folder / saved)
        return replace(record, saved=saved)


def _answers(records: Iterable[Record]) -> Iterable[Record]:
    return (r for r in records if r.overlap and (r.resources or r.status == "infeasible"))
