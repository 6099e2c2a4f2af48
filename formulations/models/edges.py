"""How many edges a model may have, and how many an instance gives it."""

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance

MAX_MODEL_EDGES = 2_000_000


def check_model_size(instance: Instance, reduced: bool = False) -> None:
    """Refuse a model that would take minutes and gigabytes to build."""
    if instance.weights.size <= MAX_MODEL_EDGES:
        return
    allowed = np.isfinite(instance.weights)
    if (count := np.count_nonzero(allowed.any(axis=2) if reduced else allowed)) > MAX_MODEL_EDGES:
        way_round = "lagrangian" if instance.overlapping else "auto"
        raise InputError(
            f"The model would have {count:,} binaries; the limit for PuLP and CP-SAT is "
            f"{MAX_MODEL_EDGES:,}. Use --solver {way_round}, which builds no such model."
        )
