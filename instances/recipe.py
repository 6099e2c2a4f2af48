"""Everything that determines a generated instance."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError

SizeCheck = Callable[[Sequence[int], Sequence[Sized], str], None]


@dataclass(frozen=True)
class Recipe:
    """A family, a size and a seed.

    Attributes
    ----------
    vehicles
        Vehicles in each cluster.
    subframes, clusters
        None takes the family's default.
    overlap
        The share of a cluster's vehicles that other clusters hold too (junction, chain, ring).
    whole
        Round rates to whole bit/s.
    """

    family: str
    vehicles: int = 100
    subchannels: int = 7
    seed: int = 0
    subframes: int | None = None
    clusters: int | None = None
    overlap: float = 0.3
    whole: bool = True

    def __post_init__(self) -> None:
        for name in ("vehicles", "subchannels", "seed", "subframes", "clusters"):
            value, least = getattr(self, name), 0 if name == "seed" else 1
            if value is None and name in ("subframes", "clusters"):
                continue
            if type(value) is not int or value < least:
                raise InputError(f"{name}: found {value!r}. Give a whole number from {least} up.")
        if not isinstance(self.overlap, int | float) or not 0 <= self.overlap <= 1:
            raise InputError(f"overlap: found {self.overlap!r}. Give a share from 0 to 1.")
