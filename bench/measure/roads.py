"""Allocation time on a road against the period, and peak memory against a trace's length."""

import gzip
import multiprocessing
import statistics
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Annotated

import psutil
import typer

from v2vmatch.bench.roads.records import PERIOD
from v2vmatch.bench.roads.road import Road
from v2vmatch.bench.roads.simulation import machine_summary, simulate
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import random_start, sensed_instance
from v2vmatch.instances.roads.traces.positions import Trace

_ON_THE_ROAD = 50  # vehicles at once; one leaves and one comes in every period


def time_table(road: Road) -> Iterator[str]:
    yield "| Clusters | Solver | Median | Longest | Late | Worst gap | Conflicts | Weights |"
    yield "|---|---|--:|--:|--:|--:|--:|--:|"
    for clusters, overlap in (("disjoint", 0.0), ("overlap 0.3", 0.3)):
        scenario = Scenario(overlap=overlap)
        simulation = simulate(road, scenario)
        solver = simulation.outcomes[0]
        yield (
            f"| {clusters} | `{solver.scheduler}` | {1e3 * solver.seconds.quantile(0.5):.2g} ms "
            f"| {1e3 * solver.seconds.maximum:.3g} ms | {solver.late} of {simulation.periods} "
            f"| {solver.worst_gap:.3%} | {solver.conflicts} "
            f"| {1e3 * _preparation(road, scenario):.0f} ms |"
        )


def _preparation(road: Road, scenario: Scenario) -> float:
    """Median seconds from a period's positions to its instance: shadowing, clusters and weights."""
    snapshots, seconds = list(road.snapshots(scenario.seed)), []
    started = perf_counter()
    for channel in channels(snapshots, scenario):
        sensed_instance(channel, random_start(channel))
        seconds.append(perf_counter() - started)
        started = perf_counter()
    return statistics.median(seconds)


def memory_table(longest: int) -> Iterator[str]:
    yield "| Periods | Ids | SUMO XML, gzipped | Table |"
    yield "|--:|--:|--:|--:|"
    for periods in (max(1, longest // 30), max(1, longest // 3), longest):
        with tempfile.TemporaryDirectory() as folder:
            xml, table = _write_traces(Path(folder), periods)
            peaks = _peak(_simulate, xml), _peak(_simulate, table)
        cells = " | ".join(f"{peak / 2**20:.0f} MiB" for peak in peaks)
        yield f"| {periods:,} | {periods + _ON_THE_ROAD - 1:,} | {cells} |"


def _write_traces(folder: Path, periods: int) -> tuple[Path, Path]:
    paths = folder / "trace.xml.gz", folder / "trace.csv"
    with gzip.open(paths[0], "wt") as xml, paths[1].open("w") as table:
        xml.write("<fcd-export>\n")
        table.write("time,id,x,y\n")
        for period in range(periods):
            time = f"{period * PERIOD:.1f}"
            xml.write(f'<timestep time="{time}">\n')
            for number in range(period, period + _ON_THE_ROAD):
                x, y = 3 * (period - number), 4 * (number % 6)
                xml.write(f'<vehicle id="car{number}" x="{x}" y="{y}"/>\n')
                table.write(f"{time},car{number},{x},{y}\n")
            xml.write("</timestep>\n")
        xml.write("</fcd-export>\n")
    return paths


def _simulate(path: Path) -> None:
    simulate(Road(Trace(path)), Scenario(subframes=_ON_THE_ROAD, subchannels=2))


def _peak(work: Callable[[Path], None], path: Path) -> int:
    """The most resident bytes of a fresh process that does the work, sampled every 5 ms."""
    child = multiprocessing.get_context("spawn").Process(target=work, args=(path,), daemon=True)
    child.start()
    watched, peak = psutil.Process(child.pid), 0
    while child.is_alive():
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, watched.memory_info().rss)
        child.join(0.005)
    if child.exitcode:
        raise RuntimeError(f"The measured process ended with code {child.exitcode}.")
    return peak


def main(
    trace: Annotated[Path | None, typer.Argument(exists=True, help="Else the freeway.")] = None,
    longest: Annotated[int, typer.Option(min=1, help="Periods of the longest trace.")] = 9000,
) -> None:
    """Print both tables as Markdown."""
    print(machine_summary(), end="\n\n")
    road = Road(None if trace is None else Trace(trace))
    for table in (time_table(road), memory_table(longest)):
        for line in table:
            print(line, flush=True)
        print()
