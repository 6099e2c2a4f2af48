"""Everything besides positions that determines the clusters and the channel."""

import math
from dataclasses import dataclass, field

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.path_loss import MODELS, PathLoss
from v2vmatch.instances.roads.radio import THRESHOLD_DB, Radio
from v2vmatch.instances.roads.snapshot import PERIOD_MS

MAX_SUBCHANNELS = 1000  # every two leak into each other


def check_number(
    name: str,
    value: object,
    least: float,
    most: float = math.inf,
    unit: str = "",
    whole: bool = False,
) -> None:
    """Refuse an option that is no number in the range."""
    kinds = (int, np.integer) if whole else (int, float, np.integer, np.floating)
    if isinstance(value, bool) or not isinstance(value, kinds) or not least <= value <= most:
        found = repr(value).removesuffix("" if whole else ".0")
        wanted = unit or ("a whole number" if whole else "a number")
        end = "up" if math.isinf(most) else f"to {most:,}"
        raise InputError(f"{name}: found {found}. Give {wanted} from {least:,} {end}.")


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
    threshold_db: float = THRESHOLD_DB
    seed: int = 0
    radio: Radio = field(default_factory=Radio)
    period_ms: int = PERIOD_MS

    def __post_init__(self) -> None:
        for name, least in (("subframes", 1), ("subchannels", 1), ("cluster_size", 1), ("seed", 0)):
            check_number(name.replace("_", " "), getattr(self, name), least, whole=True)
        check_number("subchannels", self.subchannels, 1, MAX_SUBCHANNELS, whole=True)
        check_number("overlap", self.overlap, 0, 1, "a share")
        check_number("reach", self.reach, 20, 1000, "metres")
        check_number("threshold", self.threshold_db, -100, 100, "dB")

    @property
    def capacity(self) -> int:
        return min(self.cluster_size, self.subframes)

    def mean_power(self, distance: Floats, shadowing_db: Floats | float = 0.0) -> Floats:
        """The mW between every two vehicles before fading, and 0 from a vehicle to itself."""
        power = self.radio.received(self.path_loss.loss(distance) + shadowing_db)
        np.fill_diagonal(power, 0.0)
        return power
