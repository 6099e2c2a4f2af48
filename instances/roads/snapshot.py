"""Where the vehicles are in one period."""

from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError

PERIOD_MS = 100
MAX_VEHICLES = 5000  # every pair has a channel, so memory grows with the square


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The vehicles on the road at the start of a period.

    Attributes
    ----------
    period
        Periods since the start. Empty periods have no snapshot, so numbers may be skipped.
    xy
        A row of metres for each id.
    wrap
        The length of a road whose two ends, along x, are joined.
    """

    period: int
    ids: tuple[str, ...]
    xy: Floats
    wrap: float | None = None

    def distances(self) -> Floats:
        """Metres between every two vehicles."""
        along, across = (np.abs(axis[:, None] - axis) for axis in self.xy.T)
        if self.wrap is not None:
            np.minimum(along, self.wrap - along, out=along)
        distances: Floats = np.sqrt(along**2 + across**2)
        return distances


def check_crowd(vehicles: int, place: str) -> None:
    """Refuse more vehicles at once than the channel model can hold."""
    if vehicles > MAX_VEHICLES:
        raise InputError(
            f"{place}: {vehicles:,} vehicles are on the road at once, and the limit is "
            f"{MAX_VEHICLES:,}. Take a smaller part of the road."
        )
