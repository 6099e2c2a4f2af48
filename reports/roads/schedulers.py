"""What each scheduler does, and what it knows."""

from typing import NamedTuple

from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.schedulers.records import Kind
from v2vmatch.reports.document import SolverName, Table


class Description(NamedTuple):
    rule: str
    knows: str


_RATES = "this period's fading to each vehicle's listener"
_SENSED = f"{_RATES}, and the other clusters' resources in the period before"
_OWN_SENSING = "only what each vehicle has sensed itself, and no clusters"
_MOST_RECEIVED = "Cluster after cluster takes the most expected receptions."
_CHOICES = "and every vehicle's resource, but no fading"

DESCRIPTIONS = {
    Kind.SOLVER: Description("All clusters at once take the best sum rate.", _SENSED),
    Kind.GREEDY: Description("Each vehicle takes its best free resource.", _SENSED),
    Kind.RANDOM: Description("Each vehicle takes any free resource.", "only the clusters"),
    Kind.REUSE_DISTANCE: Description(
        "Each vehicle takes the resource whose nearest user is farthest away.",
        "all positions, and the choices made so far in this period",
    ),
    Kind.IN_TURNS: Description(
        "Cluster after cluster takes the best sum rate.",
        f"{_RATES}, and the earlier clusters' choices",
    ),
    Kind.MODE4: Description(
        "LTE-V2X Mode 4: each vehicle picks a quiet, unreserved resource and keeps it a while.",
        _OWN_SENSING,
    ),
    Kind.MODE2: Description(
        "NR Mode 2, not validated: each vehicle picks any unreserved resource and keeps it.",
        _OWN_SENSING,
    ),
    Kind.RECEPTION: Description(_MOST_RECEIVED, f"the mean power of every link {_CHOICES}"),
    Kind.RECEPTION_POSITIONS: Description(
        _MOST_RECEIVED, f"all positions, the path-loss formula {_CHOICES} or shadowing"
    ),
    Kind.RECEPTION_OLD_POSITIONS: Description(
        _MOST_RECEIVED, f"positions a second old, the path-loss formula {_CHOICES} or shadowing"
    ),
    Kind.OWN: Description(
        "Your function.", "whatever it reads of the positions, mean powers and sensed rates"
    ),
}


def knowledge(simulation: Simulation) -> Table:
    return Table(
        "schedulers",
        "All meet the same road and the same channel, but they do not know the same.",
        ["Scheduler", "Rule", "It knows"],
        [[SolverName(o.scheduler), *DESCRIPTIONS[o.kind]] for o in simulation.outcomes],
    )
