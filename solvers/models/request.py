"""What a layer is asked, and what it answers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.scaling import Scaled, scaled_regrets
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.stopping import check_deadline

GRACE = 0.7  # seconds that a back end may overrun its time limit before it is abandoned
_BITS = 36  # eleven digits: PuLP hands CBC thirteen, and sums stay far below 2^53


@dataclass(frozen=True)
class Setup:
    """The settings in a solver's brackets. ``passed_on`` are those for its back end."""

    form: str = "full"
    relax: bool = False
    tuned: bool = True
    seed: int | None = None
    threads: int | None = None
    back_end: str = "highs"
    passed_on: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """One search.

    Attributes
    ----------
    settings
        The back end's, as the layer's ``settings`` gave them.
    log
        A new file for the back end's log, if one is wanted.
    """

    setup: Setup
    settings: Mapping[str, Any]
    deadline: float
    threads: int
    log: Path | None = None

    def pulse(self) -> None:
        """Raise ``TimeoutError`` once the time is up."""
        check_deadline(self.deadline)


class Search(NamedTuple):
    """A back end's answer.

    Attributes
    ----------
    x
        A value for each column, if it found any.
    began, ended
        Clock readings around the search itself.
    costs, bound
        What it minimized, and its own lower bound on that.
    progress
        A clock reading and a sum of costs for each better allocation.
    """

    status: Status
    x: Floats | None
    began: float
    ended: float
    costs: Scaled
    bound: float | None = None
    counts: Mapping[str, int] = {}
    progress: tuple[tuple[float, float], ...] = ()


class SearchError(Exception):
    """A back end failed. The text becomes the result's message."""


def whole_costs(model: Model, bits: int = _BITS) -> Scaled:
    """Costs to minimize that are coarse enough for a back end's tolerances."""
    bits = min(bits, 46 - model.instance.vehicles.bit_length())
    return scaled_regrets(model.instance.sign * model.weights, model.vehicle_starts(), bits)


def family(back_end: str) -> str:
    """The one name of a back end that PuLP has several interfaces to."""
    name = re.sub("^(pulp_|py|f(?=scip))|_(cmd|py|dll)$", "", back_end.lower())
    return "cbc" if name in ("coin", "coinmp", "cylp") else name
