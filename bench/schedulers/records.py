"""What a record says of a scheduler: how it works, and its options."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """How a scheduler works. All but ``SOLVER`` and ``OWN`` are also its name."""

    SOLVER = "solver"
    GREEDY = "greedy"
    RANDOM = "random"
    REUSE_DISTANCE = "reuse-distance"
    IN_TURNS = "in-turns"
    MODE4 = "mode4"
    MODE2 = "mode2"
    RECEPTION = "reception"
    RECEPTION_POSITIONS = "reception-positions"
    RECEPTION_OLD_POSITIONS = "reception-old-positions"
    OWN = "own"


@dataclass(frozen=True)
class Tuning:
    """The options of ``reception``, and of ``mode4`` and ``mode2``. None is each one's default.

    Attributes
    ----------
    power_levels, rsrp_threshold
        In dBm.
    rounds
        How often ``reception`` visits each cluster in a period.
    counter
        The fewest and the most messages before a vehicle considers another resource.
    sensing_window
        In ms.
    candidate_share
        The share of all resources that a vehicle keeps to pick from.
    """

    power_levels: tuple[float, ...] | None = None
    rounds: int = 1
    keep_probability: float = 0.8
    counter: tuple[int, int] | None = None
    sensing_window: int | None = None
    rsrp_threshold: float | None = None
    candidate_share: float = 0.2

    def sensing(self, kind: Kind) -> tuple[int, float]:
        """The sensing window and the RSRP threshold of ``mode4`` or ``mode2``."""
        window, threshold = (1000, -110.0) if kind is Kind.MODE4 else (1100, -126.0)
        return (
            window if self.sensing_window is None else self.sensing_window,
            threshold if self.rsrp_threshold is None else self.rsrp_threshold,
        )
