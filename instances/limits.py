"""How large an input may be. Each limit is checked before the memory is asked for."""

import math
from collections.abc import Sequence

from v2vmatch.formulations import arrays
from v2vmatch.formulations.errors import InputError

MAX_EDGES = arrays.MAX_EDGES
MAX_VEHICLES = 1_000_000
MAX_BYTES = 2**31
MAX_DOCUMENT_BYTES = 2**29  # JSON and workbooks, which take many times their size to parse
MAX_LINE = 2**25
MAX_EMPTY_LINES = 2_000_000  # in a row; a sheet saved as text has at most half as many


def check_shape(place: str, shape: Sequence[int]) -> None:
    """Refuse weights of a shape past the limits."""
    size = " × ".join(f"{length:,}" for length in shape)
    if math.prod(map(int, shape)) > MAX_EDGES:
        raise InputError(
            f"{place}: {size} weights are more than the limit of {MAX_EDGES:,}. "
            "Put each cluster in a file of its own."
        )
    if shape and shape[0] > MAX_VEHICLES:
        raise InputError(
            f"{place}: there are more vehicles than the limit of {MAX_VEHICLES:,}. "
            "Put each cluster in a file of its own."
        )


def check_bytes(place: str, size: int, limit: int) -> None:
    """Refuse content that is, or unpacks to, more than ``limit`` bytes."""
    if size > limit:
        raise InputError(
            f"{place}: the content is larger than the limit of {limit // 2**20:,} MiB for this "
            "kind of file. Split it, or save the weights as .npy."
        )
