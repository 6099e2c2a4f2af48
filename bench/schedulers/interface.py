"""What every scheduler is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

from v2vmatch.bench.schedulers.records import Kind
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.reception import Reception
from v2vmatch.solvers.result import Result


@dataclass(frozen=True)
class Proposal:
    """A scheduler's own answer, and the seconds that it took.

    Attributes
    ----------
    instance
        The rates that it had, if it uses any.
    power_dbm
        Each vehicle's sending power, if it chooses that too.
    """

    result: Result
    seconds: float
    instance: Instance | None = None
    power_dbm: Floats | None = None


Allocate = Callable[[Channel, Allocation], Proposal]


@dataclass(frozen=True)
class Scheduler:
    """One scheduler for one run.

    Attributes
    ----------
    allocate
        It is called once a period, in order, so it may keep state. It gets the channel, and what
        was on the air in the period before.
    conflict_free
        If not, its conflicts are counted and go on the air.
    sense
        It is told after each period what the vehicles heard.
    """

    name: str
    kind: Kind
    allocate: Allocate
    conflict_free: bool = True
    sense: Callable[[Channel, Allocation, Reception], None] | None = None
