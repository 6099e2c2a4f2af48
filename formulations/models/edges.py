"""The forms of a model, and how large each may be."""

import numpy as np

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance

FORMS = ("full", "reduced", "pairwise")
MAX_MODEL_EDGES = 2_000_000
MAX_PAIRWISE_NONZEROS = 4_000_000  # as many as the largest full model of one cluster has


def check_form(form: object) -> None:
    if not isinstance(form, str) or form not in FORMS:
        raise InputError(f"form: found {form!r}. Give full, reduced or pairwise.")


def check_model_size(instance: Instance, form: str = "full") -> None:
    """Refuse a model that would take minutes and gigabytes to build."""
    if form == "pairwise":
        own = np.isfinite(instance.weights).sum(axis=(1, 2))
        count = sum((len(c) - 1) * int(own[list(c)].sum()) for c in instance.clusters)
        if count > MAX_PAIRWISE_NONZEROS:
            raise InputError(
                f"The pairwise rows would have up to {count:,} nonzeros; the limit is "
                f"{MAX_PAIRWISE_NONZEROS:,}. Use the form full, which has the same optimum."
            )
    if instance.weights.size <= MAX_MODEL_EDGES:
        return
    allowed = np.isfinite(instance.weights)
    count = int(np.count_nonzero(allowed.any(axis=2) if form == "reduced" else allowed))
    if count > MAX_MODEL_EDGES:
        way_round = "lagrangian" if instance.overlapping else "auto"
        raise InputError(
            f"The model would have {count:,} binaries; the limit for PuLP and CP-SAT is "
            f"{MAX_MODEL_EDGES:,}. Use --solver {way_round}, which builds no such model."
        )
