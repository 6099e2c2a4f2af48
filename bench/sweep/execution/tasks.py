"""The single runs of a plan: their keys, their order, and which are not worth trying."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from v2vmatch.bench.sweep.machine import this_commit, this_machine
from v2vmatch.bench.sweep.plan import Plan, RunOptions
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.bench.sweep.sources import Source, outline
from v2vmatch.bench.sweep.worker.description import Description
from v2vmatch.instances.recipe import Recipe


@dataclass(frozen=True)
class Task:
    """One solver on one instance.

    Attributes
    ----------
    name
        The solver as the user named it, which is how a worker finds it.
    revision
        Goes up when code has changed that a plug-in imports only as it runs.
    skip
        Why the solver is not to be tried. The record still describes the instance.
    """

    name: str
    solver: Description
    source: Source
    options: RunOptions
    revision: int = 1
    skip: str = ""

    @cached_property
    def outline(self) -> dict[str, Any]:
        return outline(self.source)

    @cached_property
    def key(self) -> str:
        return _hash(asdict(self.solver), asdict(self.options), self.outline, self.revision)

    @cached_property
    def series(self) -> str:
        """Equal for the runs that differ only in size, subchannels and seed."""
        if not isinstance(self.source, Recipe):
            return self.key
        recipe = asdict(self.source) | dict.fromkeys(("vehicles", "subchannels", "seed"))
        return _hash(self.name, recipe)

    @property
    def seed(self) -> int:
        return self.source.seed if isinstance(self.source, Recipe) else 0

    @property
    def shape(self) -> tuple[int, int]:
        return self.outline["size"], self.outline["subchannels"]

    def outgrows(self, other: "Task") -> bool:
        """Whether this is a larger size of the same series: more of N or K, less of neither."""
        (n, k), (other_n, other_k) = self.shape, other.shape
        larger = n >= other_n and k >= other_k and self.shape != other.shape
        return larger and self.series == other.series

    def record(self, outcome: Outcome, **found: Any) -> Record:
        """This run's record, made on the machine that ran it."""
        revision = {"revision": self.revision} if self.revision > 1 else {}
        return Record(
            key=self.key,
            solver=self.solver.name,
            kind=self.solver.kind,
            version=self.solver.version,
            back_end=found.pop("back_end", self.solver.back_end),
            layer=self.solver.layer,
            form=self.solver.form,
            commit=this_commit(),
            settings=self.solver.settings | revision,
            criterion=self.options.criterion,
            outcome=outcome,
            time_limit=self.options.time_limit,
            memory_limit=self.options.memory_bytes,
            threads=self.solver.threads or self.options.threads,
            machine=this_machine(),
            finished_at=datetime.now(UTC).isoformat(timespec="seconds"),
            **(self.outline | found),
        )


def tasks_of(plan: Plan, solvers: Mapping[str, Description]) -> list[Task]:
    """Small sizes first, and the solvers of one instance in a row, so that it is made once."""
    runs = plan.runs()
    place = {source: i for i, source in enumerate(dict.fromkeys(source for _, source in runs))}
    tasks = (Task(name, solvers[name], source, plan.options) for name, source in runs)
    once = {task.key: task for task in tasks}
    return sorted(once.values(), key=lambda task: (task.shape, place[task.source]))


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]
