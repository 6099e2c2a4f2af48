"""A simulation or a campaign, with the folder that its records and report go to."""

from collections.abc import Callable
from pathlib import Path

from v2vmatch.bench.campaign import running, table
from v2vmatch.bench.campaign.plan import Plan
from v2vmatch.bench.campaign.records import Campaign
from v2vmatch.bench.roads import simulation
from v2vmatch.bench.roads.estimate import Estimate
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.roads.road import as_path
from v2vmatch.bench.roads.store import FILE_NAME, read_simulation, write_simulation


def simulate(
    options: SimulationOptions,
    allocations: object,
    out: object,
    progress: Callable[[int], None] | None,
    announce: Callable[[Estimate], None],
) -> Simulation:
    """Run a simulation, and write the files that were asked for."""
    road, scenario, line_up = simulation.prepared(options)
    file, folder = as_path("allocations", allocations), as_path("out", out)
    if folder:
        check(folder)
    aware = options.awareness_range
    found = simulation.simulate(road, scenario, line_up, aware, file, progress, announce)
    if folder:
        write(found, folder)
    return found


def check(out: Path) -> None:
    """Refuse before the run, which may be long, a folder that cannot take its results."""
    from v2vmatch.reports.render import check_folder

    check_folder(out)
    if (out / FILE_NAME).exists():
        read_simulation(out)  # only a record of ours is replaced


def write(found: Simulation, out: Path) -> None:
    from v2vmatch.reports.render import render
    from v2vmatch.reports.roads.report import road_report

    write_simulation(found, out)
    render(road_report(found), out)


def campaign(
    plan: Plan,
    out: object,
    progress: Callable[[int], None] | None,
    announce: Callable[[str, float], None],
) -> Campaign:
    """Run what the folder lacks of a campaign, and write its table and report there."""
    if not (folder := as_path("out", out)):
        return running.run(plan, None, progress, announce)
    from v2vmatch.reports.render import check_folder, render
    from v2vmatch.reports.roads.campaign import campaign_report

    check_folder(folder)
    table.check(folder)
    found = running.run(plan, folder / "runs", progress, announce)
    table.write(found, folder)
    render(campaign_report(found), folder)
    return found
