"""On a road: allocation time against the period, losses, and memory against a trace's length."""

import gzip
import multiprocessing
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from time import process_time
from typing import Annotated

import pandas as pd
import psutil
import typer

from v2vmatch.bench.roads.line_up import LineUp
from v2vmatch.bench.roads.records import PERIOD
from v2vmatch.bench.roads.road import Road
from v2vmatch.bench.roads.simulation import machine_summary, simulate
from v2vmatch.bench.schedulers.records import Tuning
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.roads.freeway import drive
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.traces.positions import Trace

_ON_THE_ROAD = 50  # vehicles at once; one leaves and one comes in every period
_BASELINES = ("reuse-distance", "in-turns", "mode4")
TraceFile = Annotated[Path | None, typer.Argument(exists=True, help="Else the freeway.")]


def time_table(road: Road) -> Iterator[str]:
    yield "| Clusters | K | Scheduler | Median | Longest | Late | Worst gap |"
    yield "|---|--:|---|--:|--:|--:|--:|"
    for overlap, subchannels, names in (
        (0.0, 3, ["reception"]),
        (0.0, 7, ["reception", "auto"]),
        (0.3, 7, ["reception", "lagrangian"]),
    ):
        run = simulate(road, Scenario(100, subchannels, overlap=overlap), LineUp(None, names))
        for totals in run.outcomes:
            seconds = totals.seconds
            yield (
                f"| {f'overlap {overlap}' if overlap else 'disjoint'} | {subchannels} "
                f"| `{totals.scheduler}` | {1e3 * seconds.quantile(0.5):.3g} ms "
                f"| {1e3 * seconds.maximum:.3g} ms | {totals.late} of {run.periods} "
                f"| {'–' if totals.scheduler == 'reception' else f'{totals.worst_gap:.3%}'} |"
            )


def loss_table(road: Road, subchannels: int, seeds: Iterable[int]) -> Iterator[str]:
    """Avoidable losses within reach for each seed, and how many times fewer ``reception`` has."""
    names = [*_BASELINES, "reception"]
    yield f"| Seed | Messages | {' | '.join(f'`{name}`' for name in names)} | Times fewer |"
    yield "|--:" * (len(names) + 3) + "|"
    for seed in seeds:
        run = simulate(road, Scenario(100, subchannels, seed=seed), LineUp(None, names))
        lost = [totals.within_reach.avoidable for totals in run.outcomes]
        cells = " | ".join(f"{count:,}" for count in (run.outcomes[0].within_reach.pairs, *lost))
        yield f"| {seed} | {cells} | {f'{min(lost[:-1]) / lost[-1]:.1f}' if lost[-1] else '–'} |"


def variant_table(road: Road, subchannels: int, seed: int) -> Iterator[str]:
    """What knowledge, rounds and power levels are worth to ``reception``."""
    yield "| Scheduler | Avoidable losses | All losses | Expected, below the bound | Mean power |"
    yield "|---|--:|--:|--:|--:|"
    for names, flags, tuning in (
        (["reception", "reception-positions", "reception-old-positions"], "", Tuning()),
        (["reception"], " --rounds 5", Tuning(rounds=5)),
        (["reception"], " --power-levels 23,17,13", Tuning((23.0, 17.0, 13.0))),
    ):
        run = simulate(
            road, Scenario(100, subchannels, seed=seed), LineUp(None, names, None, tuning)
        )
        for totals in run.outcomes:
            counts = totals.within_reach
            short = (run.reception_bound or 0) - (totals.expected_receptions or 0)
            yield (
                f"| `{totals.scheduler}{flags}` | {counts.avoidable:,} "
                f"| {counts.pairs - counts.received:,} | {short:,.0f} "
                f"({short / (counts.pairs or 1):.3%}) | {totals.mean_power_dbm:.2f} dBm |"
            )


def crowd_table(sizes: Iterable[int]) -> Iterator[str]:
    """CPU seconds of the default schedulers, with so many vehicles on a freeway of any length."""
    yield "| Vehicles at once | The first period, in which `mode4` settles | Each further period |"
    yield "|--:|--:|--:|"
    simulate(Road(periods=1, speed=300), Scenario(), LineUp())  # loads all code
    for size in sizes:
        road = next(drive(0, vehicles=size))
        cars = pd.DataFrame({"id": road.ids, "x": road.xy[:, 0], "y": road.xy[:, 1]})
        frame = pd.concat([cars.assign(time=0), cars.assign(time=1, x=cars.x + 20)])
        start, first, *_, last = _clock(Road(Trace(Path("crowd"), frame=frame), periods=4))
        yield f"| {size:,} | {duration(first - start, 2)} | {duration((last - first) / 3, 2)} |"


def _clock(road: Road) -> list[float]:
    times = [process_time()]
    simulate(road, Scenario(), LineUp(), progress=lambda _: times.append(process_time()))
    return times


def memory_table(longest: int) -> Iterator[str]:
    yield "| Periods | Ids | SUMO XML, gzipped | Table |"
    yield "|--:|--:|--:|--:|"
    for periods in (max(1, longest // 30), max(1, longest // 3), longest):
        with tempfile.TemporaryDirectory() as folder:
            xml, table = _write_traces(Path(folder), periods)
            peaks = _peak(xml), _peak(table)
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
    simulate(Road(Trace(path)), Scenario(subframes=_ON_THE_ROAD, subchannels=2), LineUp())


def _peak(path: Path) -> int:
    """The most resident bytes of a fresh process that simulates the trace, sampled every 5 ms."""
    child = multiprocessing.get_context("spawn").Process(
        target=_simulate, args=(path,), daemon=True
    )
    child.start()
    watched, peak = psutil.Process(child.pid), 0
    while child.is_alive():
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, watched.memory_info().rss)
        child.join(0.005)
    if child.exitcode:
        raise RuntimeError(f"The measured process ended with code {child.exitcode}.")
    return peak


def main(trace: TraceFile = None) -> None:
    """Print the allocation times as Markdown."""
    print(machine_summary(), end="\n\n")
    _print(time_table(Road(Trace(trace) if trace else None)))


def losses(
    trace: TraceFile = None,
    speed: float | None = None,
    periods: int | None = None,
    subchannels: int = 3,
    seeds: Annotated[int, typer.Option(min=1, help="So many, from 1.")] = 5,
) -> None:
    """Print the losses of ``reception`` beside the baselines', and then those of its variants."""
    road = Road(Trace(trace) if trace else None, periods, speed)
    _print(loss_table(road, subchannels, range(1, seeds + 1)))
    _print(variant_table(road, subchannels, 1))


def crowds() -> None:
    """Print the time of a whole simulation against the vehicles at once, as Markdown."""
    _print(crowd_table((250, 1000, 2000)))


def memory(
    longest: Annotated[int, typer.Option(min=1, help="Periods of the longest trace.")] = 3000,
) -> None:
    """Print the peak memory as Markdown."""
    _print(memory_table(longest))


def _print(table: Iterable[str]) -> None:
    for line in table:
        print(line, flush=True)
    print()
