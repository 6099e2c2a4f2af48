"""Which run comes next. A larger size waits for the smaller ones, whose failure spares it."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.records import Outcome, Record

_RAN_OUT = {Outcome.TIMEOUT: "timed out", Outcome.MEMORY: "passed the memory cap"}


class Queue:
    """The tasks that have no record yet.

    Attributes
    ----------
    unfounded
        Keys of stored ``skipped`` records whose cause is no part of this sweep. They run now.
    """

    def __init__(self, tasks: Sequence[Task], stored: Mapping[str, Record]) -> None:
        self.unfounded: list[str] = []
        self._waiting: dict[str, deque[tuple[int, Task]]] = defaultdict(deque)
        self._running: dict[str, Task] = {}
        self._failures: dict[str, list[tuple[Task, Outcome]]] = defaultdict(list)
        for place, task in enumerate(tasks):
            record = stored.get(task.key)
            if record and record.outcome is Outcome.SKIPPED and not self._reason_to_skip(task):
                self.unfounded.append(task.key)
                record = None
            if record:
                self.finish(task, record)
            else:
                self._waiting[task.series].append((place, task))

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self) -> Task | None:
        """The first task that may start now."""
        heads = (queue[0] for queue in self._waiting.values())
        free = [head for head in heads if not any(map(head[1].outgrows, self._running.values()))]
        if not free:
            return None
        _, task = min(free)
        self._waiting[task.series].popleft()
        if not self._waiting[task.series]:
            del self._waiting[task.series]
        self._running[task.key] = task
        return replace(task, skip=self._reason_to_skip(task))

    def finish(self, task: Task, record: Record) -> None:
        self._running.pop(task.key, None)
        if record.outcome in _RAN_OUT:
            self._failures[task.series].append((task, record.outcome))

    def _reason_to_skip(self, task: Task) -> str:
        for smaller, outcome in self._failures[task.series]:
            if task.outgrows(smaller):
                size, subchannels = smaller.shape
                return f"Not tried: it {_RAN_OUT[outcome]} at N = {size}, K = {subchannels}."
        return ""
