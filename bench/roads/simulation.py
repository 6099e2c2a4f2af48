"""The period loop: every scheduler on the same road, each under the interference it causes."""

import itertools
from collections.abc import Callable
from contextlib import closing
from importlib import metadata
from pathlib import Path

import numpy as np

from v2vmatch.bench.roads.allocations import allocation_file
from v2vmatch.bench.roads.estimate import Estimate, announced
from v2vmatch.bench.roads.line_up import LineUp, checked_tuning
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.pairs import pairs_of
from v2vmatch.bench.roads.period import run_period
from v2vmatch.bench.roads.records import Map, Settings, Simulation
from v2vmatch.bench.roads.road import Road, trace_of
from v2vmatch.bench.roads.tally import SeenIds, Tally
from v2vmatch.bench.sweep.machine import this_machine
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.support.wording import counted
from v2vmatch.instances.files.tables.table_writing import check_output
from v2vmatch.instances.roads.channel import Channel, channels
from v2vmatch.instances.roads.path_loss import find_model
from v2vmatch.instances.roads.radio import Radio
from v2vmatch.instances.roads.reception import expected_receptions
from v2vmatch.instances.roads.scenario import Scenario, check_number
from v2vmatch.solvers.result import checked_options


def prepared(options: SimulationOptions) -> tuple[Road, Scenario, LineUp]:
    """The checked arguments of ``simulate``."""
    reading = options.coordinates, options.decimal, options.encoding, options.columns
    road = Road(trace_of(options.trace, *reading), options.periods, options.speed, options.skip)
    check_number("power", options.power, -30, 33, "dBm")
    scenario = Scenario(
        options.subframes,
        options.subchannels,
        options.subframes if options.cluster_size is None else options.cluster_size,
        options.overlap,
        find_model(options.path_loss),
        options.reach,
        Scenario.threshold_db if options.threshold is None else options.threshold,
        options.seed,
        Radio(power_dbm=float(options.power)),
    )
    limit = checked_options(options.time_limit).time_limit
    return (
        road,
        scenario,
        LineUp(options.solver, options.schedulers, limit, checked_tuning(options)),
    )


def simulate(
    road: Road,
    scenario: Scenario,
    line_up: LineUp,
    awareness_range: float = SimulationOptions.awareness_range,
    allocations: Path | None = None,
    progress: Callable[[int], None] | None = None,
    announce: Callable[[Estimate], None] | None = None,
) -> Simulation:
    """Allocate every period with every scheduler, and count what arrives.

    ``announce`` hears how long that may take, before the first period and as the road fills.
    """
    check_number("awareness range", awareness_range, 1, 1000, "metres")
    if allocations is not None:
        check_output(allocations, (".csv",), road.trace.path if road.trace else None)
    schedulers = line_up.start(scenario)
    tallies = [Tally(scheduler.name, scheduler.kind) for scheduler in schedulers]
    highest = max((scenario.radio.power_dbm, *(line_up.tuning.power_levels or ())))
    last: dict[str, Allocation] = {}
    periods, largest, busiest, pairs, bound = 0, 0, Map(0, (), (), ()), None, 0.0
    coming, at_first = channels(road.snapshots(scenario.seed), scenario), 0
    if announce:
        coming = announced(coming, schedulers, line_up.tuning, road.length, announce)
    with closing(SeenIds()) as seen, allocation_file(allocations) as write:
        for channel in coming:
            pairs = pairs_of(channel, awareness_range, pairs)
            for scheduler, tally in zip(schedulers, tallies, strict=True):
                decision = run_period(scheduler, channel, last.get(scheduler.name))
                last[scheduler.name] = decision.allocation
                tally.add(channel, decision, pairs)
                write(scheduler.name, channel, decision)
            gain = scenario.radio.gain(np.full(pairs.vehicles, highest))
            bound += expected_receptions(channel, None, gain)
            seen.add(itertools.compress(channel.snapshot.ids, channel.earlier < 0))
            largest = max(largest, int(channel.member.sum(axis=1).max()))
            if pairs.vehicles > len(busiest.x):
                busiest = _map(channel)
            periods, at_first = periods + 1, at_first or pairs.vehicles
            if progress:
                progress(periods)
        vehicles = len(seen)
    return Simulation(
        settings=_settings(road, scenario, line_up, awareness_range),
        machine=machine_summary(),
        periods=periods,
        vehicles=vehicles,
        largest_cluster=largest,
        map=busiest,
        outcomes=tuple(tally.totals() for tally in tallies),
        reception_bound=bound,
        notes=_notes(road, scenario, line_up, at_first, len(busiest.x)),
    )


def _notes(
    road: Road, scenario: Scenario, line_up: LineUp, at_first: int, most: int
) -> tuple[str, ...]:
    notes, power = list(road.trace.notes) if road.trace else [], scenario.radio.power_dbm
    if 2 * at_first < most:
        notes.append(
            f"The road starts with {counted(at_first, 'vehicle')} and fills to {most:,}, and thin "
            "traffic loses few messages. --skip SECONDS leaves out the start."
        )
    if max(line_up.tuning.power_levels or [power]) != power:
        notes.append(
            f"Only reception uses --power-levels. Other schedulers send at {power:g} dBm, which "
            "--power sets."
        )
    return tuple(notes)


def machine_summary() -> str:
    """The processor and versions that times belong to."""
    machine = this_machine()
    versions = (f"{name} {metadata.version(name)}" for name in ("v2vmatch", "numpy", "numba"))
    return ", ".join((machine.processor, machine.system, machine.python, *versions))


def _map(channel: Channel) -> Map:
    x, y = channel.snapshot.xy.round(1).T.tolist()
    clusters = tuple(tuple(np.flatnonzero(row).tolist()) for row in channel.member)
    return Map(channel.snapshot.period, tuple(x), tuple(y), clusters)


def _settings(road: Road, scenario: Scenario, line_up: LineUp, awareness_range: float) -> Settings:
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
        time_limit=line_up.time_limit,
        awareness_range=awareness_range,
        tuning=line_up.tuning,
        skip=float(road.skip),
        power=scenario.radio.power_dbm,
    )
