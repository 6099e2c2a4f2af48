"""The options of a simulation, each with its default. The command's flags have these names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from v2vmatch.bench.schedulers.records import Tuning

Choice = str | Callable[..., Any]


@dataclass(frozen=True)
class SimulationOptions:
    """What a caller asked for, not yet checked. None is the default that docs/roads.md gives."""

    trace: Any = None  # a path or a data frame
    schedulers: Sequence[Choice] | None = None
    solver: Choice | None = None
    time_limit: float | None = None
    seed: int = 0
    periods: int | None = None
    speed: float | None = None
    coordinates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: str | None = None
    subframes: int = 100
    subchannels: int = 7
    cluster_size: int | None = None
    overlap: float = 0.0
    path_loss: Choice = "winner-b1"
    reach: float = 160.0
    awareness_range: float = 150.0
    threshold: float | None = None
    power_levels: Sequence[float] | None = None
    rounds: int = Tuning.rounds
    keep_probability: float = Tuning.keep_probability
    counter: Sequence[int] | None = None
    sensing_window: int | None = None
    rsrp_threshold: float | None = None
    candidate_share: float = Tuning.candidate_share
    skip: float = 0.0
    power: float = 23.0
