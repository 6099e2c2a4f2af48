"""The period loop: every scheduler on the same road, each under the interference it causes."""

import itertools
from collections.abc import Callable
from contextlib import closing
from importlib import metadata

import numpy as np

from v2vmatch.bench.roads.records import Map, Settings, Simulation
from v2vmatch.bench.roads.road import Road
from v2vmatch.bench.roads.schedulers import Decision, decide, line_up
from v2vmatch.bench.roads.tally import SeenIds, Tally, pairs_of
from v2vmatch.bench.schedulers.interface import Scheduler
from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.instances.roads.channel import Channel, channels
from v2vmatch.instances.roads.reception import transmit
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.solvers.result import checked_options


def simulate(
    road: Road,
    scenario: Scenario,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[int], None] = lambda periods: None,
) -> Simulation:
    """Allocate every period with ``solver`` and with the baselines, and count what arrives."""
    schedulers = line_up(solver, scenario.overlap > 0, time_limit)
    tallies = {scheduler: Tally(scheduler.name) for scheduler in schedulers}
    last: dict[Scheduler, Decision] = {}
    periods, largest, busiest = 0, 0, Map(0, (), (), ())
    with closing(SeenIds()) as seen:
        for channel in channels(road.snapshots(scenario.seed), scenario):
            pairs = pairs_of(channel.distance, scenario.reach)
            for scheduler, tally in tallies.items():
                decision = last[scheduler] = decide(scheduler, channel, last.get(scheduler))
                tally.add(decision, transmit(channel, decision.allocation), pairs)
            seen.add(itertools.compress(channel.snapshot.ids, channel.earlier < 0))
            largest = max(largest, int(channel.member.sum(axis=1).max()))
            if len(channel.earlier) > len(busiest.x):
                busiest = _map(channel)
            periods += 1
            progress(periods)
        vehicles = len(seen)
    outcomes = tuple(tally.totals() for tally in tallies.values())
    settings = _settings(road, scenario, checked_options(time_limit).time_limit)
    return Simulation(settings, machine_summary(), periods, vehicles, largest, busiest, outcomes)


def machine_summary() -> str:
    """The processor and versions that times belong to."""
    machine = this_machine()
    versions = (f"{name} {metadata.version(name)}" for name in ("v2vmatch", "numpy", "numba"))
    return ", ".join((machine.processor, machine.system, machine.python, *versions))


def _map(channel: Channel) -> Map:
    x, y = channel.snapshot.xy.round(1).T.tolist()
    clusters = tuple(tuple(np.flatnonzero(row).tolist()) for row in channel.member)
    return Map(channel.snapshot.period, tuple(x), tuple(y), clusters)


def _settings(road: Road, scenario: Scenario, time_limit: float | None) -> Settings:
    return Settings(
        trace=None if road.trace is None else road.trace.path.name,
        speed=road.freeway_speed if road.trace is None else None,
        subframes=scenario.subframes,
        subchannels=scenario.subchannels,
        cluster_size=scenario.capacity,
        overlap=scenario.overlap,
        path_loss=scenario.path_loss.name,
        sigma=scenario.path_loss.sigma,
        decorrelation=scenario.path_loss.decorrelation,
        reach=scenario.reach,
        threshold_db=scenario.threshold_db,
        seed=scenario.seed,
        time_limit=time_limit,
    )
