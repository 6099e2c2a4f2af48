"""Which run comes next in the first round.

The first seed goes from small sizes to large, so that a failure spares the larger ones. The
other seeds follow in shuffled order.
"""

import random
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from v2vmatch.bench.sweep.execution.tasks import Task
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.support.grouping import grouped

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
        self._waiting: dict[tuple[str, bool], deque[tuple[int, Task]]] = defaultdict(deque)
        self._running: dict[str, Task] = {}
        self._failures: dict[str, list[tuple[Task, Outcome]]] = defaultdict(list)
        for task in tasks:
            if task.key in stored:
                self.finish(task, stored[task.key])
        for place, task in enumerate(_in_order(tasks)):
            record = stored.get(task.key)
            if record and record.outcome is Outcome.SKIPPED and not self._reason_to_skip(task):
                self.unfounded.append(task.key)
                record = None
            if not record:
                self._waiting[_line(task)].append((place, task))

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self) -> Task | None:
        """The first task that may start now."""
        heads = sorted(queue[0] for queue in self._waiting.values())
        firsts = [t for t in (*self._running.values(), *(t for _, t in heads)) if not t.seed]
        task = next((task for _, task in heads if not any(map(task.outgrows, firsts))), None)
        if task is None:
            return None
        self._waiting[_line(task)].popleft()
        if not self._waiting[_line(task)]:
            del self._waiting[_line(task)]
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


def _line(task: Task) -> tuple[str, bool]:
    return task.series, task.seed > 0


def _in_order(tasks: Sequence[Task]) -> list[Task]:
    later = list(grouped((task for task in tasks if task.seed), lambda t: t.source).values())
    random.Random(1).shuffle(later)
    return [task for task in tasks if not task.seed] + [task for own in later for task in own]
