"""Array types shared by the whole package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Whole = NDArray[Any]  # integers: int64 where that is enough, else Python's own

MAX_EDGES = 250_000_000  # in an array that we make from a file or a sparse array
