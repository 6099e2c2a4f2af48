"""Log-normal shadowing that each link remembers from period to period."""

from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.instances.roads.path_loss import PathLoss


@dataclass(frozen=True, eq=False)
class Shadowing:
    """The shadowing of every link in dB, and the lengths that the links had then."""

    db: Floats
    distance: Floats


def shadow(
    distance: Floats,
    before: Shadowing | None,
    earlier: Ints,
    model: PathLoss,
    rng: np.random.Generator,
) -> Shadowing:
    """Advance the shadowing by one period.

    ``earlier`` is each vehicle's index in ``before``, or -1 for a newcomer, whose links start
    afresh. The links of vehicles that have left are dropped.
    """
    fresh = np.triu(rng.normal(0.0, model.sigma, distance.shape), 1)
    fresh = fresh + fresh.T
    if before is None:
        return Shadowing(fresh, distance)
    links, known = np.ix_(earlier, earlier), earlier >= 0
    memory = np.exp(-np.abs(distance - before.distance[links]) / model.decorrelation)
    memory *= known[:, None] & known
    return Shadowing(memory * before.db[links] + np.sqrt(1 - memory**2) * fresh, distance)
