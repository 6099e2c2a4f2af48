"""``vm.simulate`` and ``vm.campaign``. Each imports what it needs when it is first called."""

import os
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

    from v2vmatch.bench.campaign.records import Campaign
    from v2vmatch.bench.roads.estimate import Estimate
    from v2vmatch.bench.roads.records import Simulation

_LONG_WAIT = 20  # seconds until a simulation's first period is done
_LONG_CAMPAIGN = 600  # seconds


def simulate(
    trace: "str | os.PathLike[str] | DataFrame | None" = None,
    schedulers: Sequence[str | Callable[..., Any]] | None = None,
    *,
    allocations: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Any,
) -> "Simulation":
    """Allocate every 100 ms on a road, and count the messages that arrive.

    Each keyword but ``progress`` is also a flag of ``v2vmatch simulate``; see docs/roads.md.

    Parameters
    ----------
    trace
        A file or a data frame of positions. Without it, the 3GPP freeway.
    schedulers
        Names, ``module:function``, or functions that take a period and return an allocation.
    allocations, out
        A CSV file for every allocation, and a folder for the record and the report.
    progress
        It is called with the number of periods done.
    options
        The other flags, such as ``subchannels=3`` or ``power_levels=[23, 17]``.
    """
    from v2vmatch import road_output
    from v2vmatch.bench.roads.options import SimulationOptions

    asked = SimulationOptions(trace, schedulers, **options)
    found = road_output.simulate(asked, allocations, out, progress, _warn_if_slow)
    _warn_of_failures(found)
    return found


def campaign(
    traces: Any = (),
    schedulers: Sequence[str | Callable[..., Any]] | None = None,
    *,
    speeds: Sequence[float] | None = None,
    seeds: int | Sequence[int] = 5,
    jobs: int = 1,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Any,
) -> "Campaign":
    """Run ``simulate`` for each road and seed; see docs/campaigns.md.

    Parameters
    ----------
    traces
        Files or data frames of positions: one, a list, or a dict by the roads' names.
    speeds
        The km/h of each freeway. Without any road, 30, 70 and 140.
    seeds
        How many, from ``seed`` on, or a list of them.
    jobs
        The runs at once, each in a process of its own.
    out
        A folder for ``campaign.csv``, the report, and the runs from which to resume.
    progress
        It is called with the number of runs done.
    schedulers, options
        As for ``simulate``.
    """
    from v2vmatch import road_output
    from v2vmatch.bench.campaign.plan import planned
    from v2vmatch.bench.roads.options import SimulationOptions

    plan = planned(traces, speeds, seeds, jobs, SimulationOptions(None, schedulers, **options))
    found = road_output.campaign(plan, out, progress, _warn_if_long)
    for runs in found.runs.values():
        for run in runs:
            _warn_of_failures(run)
    return found


def _warn_if_slow(estimate: "Estimate") -> None:
    if estimate.settling + estimate.period > _LONG_WAIT:
        warnings.warn(str(estimate), RuntimeWarning, stacklevel=2)


def _warn_if_long(outlook: str, seconds: float) -> None:
    if seconds > _LONG_CAMPAIGN:
        warnings.warn(outlook, RuntimeWarning, stacklevel=2)


def _warn_of_failures(run: "Simulation") -> None:
    for outcome in run.outcomes:
        if outcome.failed:
            failed = f"{outcome.scheduler} failed in {outcome.failed} of {run.periods} period(s)"
            warnings.warn(f"{failed}. {outcome.fault}", RuntimeWarning, stacklevel=3)
