"""Everything besides positions that determines the clusters and the channel."""

from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads import radio
from v2vmatch.instances.roads.path_loss import MODELS, PathLoss

MAX_SUBCHANNELS = 1000  # every two leak into each other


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
        for name, least in (("subframes", 1), ("subchannels", 1), ("cluster_size", 1), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise InputError(
                    f"{name.replace('_', ' ')}: found {value}. Give a whole number from {least} up."
                )
        if self.subchannels > MAX_SUBCHANNELS:
            raise InputError(
                f"subchannels: found {self.subchannels}. A road takes at most {MAX_SUBCHANNELS}."
            )
        if not 0 <= self.overlap <= 1:
            raise InputError(f"overlap: found {self.overlap:g}. Give a share from 0 to 1.")
        if not 20 <= self.reach <= 1000:
            raise InputError(f"reach: found {self.reach:g}. Give metres from 20 to 1000.")
        if not -100 <= self.threshold_db <= 100:
            raise InputError(f"threshold: found {self.threshold_db:g}. Give dB from -100 to 100.")

    @property
    def capacity(self) -> int:
        return min(self.cluster_size, self.subframes)
