"""A sweep's progress: a bar on a terminal, and a line for each tenth in a log."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from v2vmatch.bench.sweep.execution.rounds import ROUNDS
from v2vmatch.bench.sweep.execution.runner import Observer
from v2vmatch.bench.sweep.execution.tasks import Task


@contextmanager
def progress_bar(console: Console) -> Iterator[Observer]:
    """There is no estimate of the time left: the largest sizes come last, and would belie it."""
    current = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True))
    columns = BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), current
    live = console.is_interactive
    shown = set[tuple[int, int]]()
    # Few refreshes, since drawing competes with the timed runs.
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=2, disable=not live
    ) as bar:
        row = bar.add_task("Loading the solvers. After installing, they compile once.", total=None)

        def observe(number: int, done: int, total: int, task: Task) -> None:
            text = f"{task.solver.name} on {task.outline['family']}, N = {task.shape[0]}"
            bar.update(row, completed=done, total=total, description=f"round {number}: {text}")
            mark = (number, 10 * done // total if number == 1 else 0)
            if not live and mark not in shown:
                shown.add(mark)
                later = f"Round {number} of {ROUNDS}: timing the short runs again"
                line = f"{done}/{total} done; now {text}" if number == 1 else later
                console.print(line, soft_wrap=True)

        yield observe
