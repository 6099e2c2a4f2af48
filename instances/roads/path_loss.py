"""Path-loss models: functions from metres and GHz to dB."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import find_function
from v2vmatch.instances.roads import radio
from v2vmatch.instances.roads.own_path_loss import as_formula

MIN_DISTANCE = 3.0  # m
_LIGHT = 299_792_458.0  # m/s


def winner_b1(
    distance: Floats, frequency: float, height: float = radio.ANTENNA_HEIGHT - 1
) -> Floats:
    """WINNER+ B1 in line of sight. TR 36.885 counts the height above the traffic's own clutter."""
    log_d, log_f = np.log10(distance), math.log10(frequency)
    return np.where(
        distance <= 4 * height**2 * frequency * 1e9 / _LIGHT,
        22.7 * log_d + (27 + 20 * log_f),
        40 * log_d + (7.56 - 34.6 * math.log10(height) + 2.7 * log_f),
    )


def highway(distance: Floats, frequency: float) -> Floats:
    """TR 37.885 highway in line of sight."""
    return _log_law(distance, 20, 32.4 + 20 * math.log10(frequency))


def urban(distance: Floats, frequency: float) -> Floats:
    """TR 37.885 urban in line of sight."""
    return _log_law(distance, 16.7, 38.77 + 18.2 * math.log10(frequency))


def urban_blocked(distance: Floats, frequency: float) -> Floats:
    """TR 37.885 blocked by buildings."""
    return _log_law(distance, 30, 36.85 + 18.9 * math.log10(frequency))


def _log_law(distance: Floats, db_a_decade: float, db_at_one_metre: float) -> Floats:
    loss: Floats = db_at_one_metre + db_a_decade * np.log10(distance)
    return loss


@dataclass(frozen=True)
class PathLoss:
    """A formula, with the σ (dB) and decorrelation distance (m) of its shadowing."""

    name: str
    formula: Callable[[Floats, float], Floats]
    sigma: float = 3.0
    decorrelation: float = 25.0

    def loss(self, distance: Floats) -> Floats:
        """The loss in dB at the radio's frequency."""
        return self.formula(np.maximum(distance, MIN_DISTANCE), radio.FREQUENCY)


MODELS = {
    model.name: model
    for model in (
        PathLoss("winner-b1", winner_b1),
        PathLoss("highway", highway),
        PathLoss("urban", urban, 3.0, 10.0),
        PathLoss("urban-blocked", urban_blocked, 4.0, 10.0),
    )
}


def find_model(name: str | Callable[[Floats, float], Floats]) -> PathLoss:
    """A built-in model, or the user's function or ``module:function``."""
    if isinstance(name, str) and name in MODELS:
        return MODELS[name]
    if callable(name) or (isinstance(name, str) and ":" in name):
        function = find_function(name, "path loss")
        return PathLoss(function.target, as_formula(function))
    raise InputError(
        f"There is no path-loss model {name!r}. Choose from {', '.join(MODELS)}, "
        "or give module:function."
    )
