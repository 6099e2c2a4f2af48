"""What every scheduler is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.solvers.result import Result


@dataclass(frozen=True)
class Proposal:
    """A scheduler's own answer, the seconds it took, and the rates it had, if it uses any."""

    result: Result
    seconds: float
    instance: Instance | None = None


Allocate = Callable[[Channel, Allocation], Proposal]


@dataclass(frozen=True)
class Scheduler:
    """One scheduler for one run.

    ``allocate`` is called once a period, in order, so it may keep state. It gets the channel, and
    what was on the air in the period before. Unless ``conflict_free``, its conflicts are counted
    and go on the air.
    """

    name: str
    allocate: Allocate
    conflict_free: bool = True
