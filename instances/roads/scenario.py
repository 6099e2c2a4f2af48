"""Everything besides positions that determines the clusters and the channel."""

import math
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads import radio
from v2vmatch.instances.roads.path_loss import MODELS, PathLoss


@dataclass(frozen=True)
class Scenario:
    """The resource grid, the clustering and the propagation.

    Attributes
    ----------
    cluster_size
        The most vehicles in a cluster. The number of subframes limits it too.
    overlap
        The largest share of a full cluster that other clusters hold too; 0 keeps them disjoint.
    reach
        The metres within which a vehicle's message matters.
    threshold_db
        The SINR from which a message is decoded.
    """

    subframes: int = 100
    subchannels: int = 7
    cluster_size: int = 100
    overlap: float = 0.0
    path_loss: PathLoss = MODELS["winner-b1"]
    reach: float = 160.0
    threshold_db: float = radio.THRESHOLD_DB
    seed: int = 0

    def __post_init__(self) -> None:
        if not 20 <= self.reach <= 2000:
            raise InputError(f"reach: found {self.reach:g}. Give metres from 20 to 2000.")
        if not (math.isfinite(self.threshold_db) and abs(self.threshold_db) <= 100):
            raise InputError(f"threshold: found {self.threshold_db:g}. Give dB from -100 to 100.")

    @property
    def capacity(self) -> int:
        return min(self.cluster_size, self.subframes)
