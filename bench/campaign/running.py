"""Running what is not stored yet, here or in several processes."""

import hashlib
import os
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from v2vmatch.bench.campaign.identity import identity
from v2vmatch.bench.campaign.plan import Plan
from v2vmatch.bench.campaign.records import Campaign
from v2vmatch.bench.campaign.workers import in_processes, simulate
from v2vmatch.bench.roads import simulation
from v2vmatch.bench.roads.estimate import estimate, roughly
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.roads.store import FILE_NAME, read_simulation, write_simulation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import check_writable
from v2vmatch.formulations.support.wording import counted


@dataclass(frozen=True)
class _Run:
    """``folder`` is where its record is kept, if it may be used again."""

    road: str
    options: SimulationOptions
    folder: Path | None
    seconds: float


def run(
    plan: Plan,
    store: Path | None,
    progress: Callable[[int], None] | None,
    announce: Callable[[str, float], None],
) -> Campaign:
    """Every road is read, and every option checked, before the first run.

    ``announce`` then gets a sentence on the work that is left, and its estimate in seconds.
    """
    runs = [run for road in plan.roads for run in _runs_of(road, plan, store)]
    done = {n: found for n, run in enumerate(runs) if (found := _stored(run))}
    left = [n for n in range(len(runs)) if n not in done]
    jobs = min(plan.jobs, len(left))
    announce(*_outlook(runs, left, jobs))
    if jobs > 1:
        left.sort(key=lambda n: -runs[n].seconds)  # a long run must not be the last to start
        results = in_processes({n: runs[n].options for n in left}, jobs)
    else:
        results = ((n, simulate(runs[n].options)) for n in left)
    with closing(results):
        for n, done[n] in results:
            if folder := runs[n].folder:
                write_simulation(done[n], folder)
            if progress:
                progress(len(done))
    by_road: dict[str, tuple[Simulation, ...]] = dict.fromkeys(plan.roads, ())
    for n, each in enumerate(runs):
        by_road[each.road] += (done[n],)
    return Campaign(by_road)


def _runs_of(name: str, plan: Plan, store: Path | None) -> list[_Run]:
    """A run is known by its positions, so a trace may be renamed but not changed."""
    options = replace(plan.roads[name], seed=0)
    road, scenario, line_up = simulation.prepared(options)
    schedulers, positions, seconds = line_up.start(scenario), hashlib.sha256(), 0.0
    for snapshot in road.snapshots(0):
        positions.update(repr((snapshot.period, snapshot.ids)).encode() + snapshot.xy.tobytes())
        settling = None if seconds else line_up.tuning
        seconds += estimate(len(snapshot.ids), schedulers, settling, 1).seconds
    folders: list[Path | None] = [None] * len(plan.seeds)
    if store and (code := identity(options)):
        positions.update(code.encode())
        stem = store / positions.hexdigest()[:16]
        check_writable(stem / FILE_NAME, store)
        folders = [stem / f"seed-{seed}" for seed in plan.seeds]
    return [
        _Run(name, replace(options, seed=seed), folder, seconds)
        for seed, folder in zip(plan.seeds, folders, strict=True)
    ]


def _stored(run: _Run) -> Simulation | None:
    """A damaged record, or one in which a scheduler failed, is made again."""
    with suppress(InputError):
        found = read_simulation(run.folder) if run.folder else None
        if found and len(found.ranked) == len(found.outcomes):
            return found
    return None


def _outlook(runs: Sequence[_Run], left: Sequence[int], jobs: int) -> tuple[str, float]:
    stored = len(runs) - len(left)
    text = counted(len(runs), "run") + f", of which {stored:,} are done already" * bool(stored)
    if not left:
        return f"{text}.", 0.0
    seconds = [runs[n].seconds for n in left]
    wait = max(sum(seconds) / min(jobs, os.cpu_count() or 1), *seconds)
    return f"{text}. Expect roughly {roughly(wait)}.", wait
