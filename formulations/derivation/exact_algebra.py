"""Two questions about small matrices that the derivation raises, answered without rounding."""

from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Ints


def totally_unimodular(matrix: Ints) -> bool:
    """Whether every square submatrix has determinant −1, 0 or 1. Takes 3^rows steps.

    By Ghouila-Houri's theorem that is so exactly when each set of rows can be given signs under
    which it sums to −1, 0 or 1 in every column.
    """
    signs = np.array(list(product((-1, 0, 1), repeat=len(matrix))))
    balanced = signs[(np.abs(signs @ matrix) <= 1).all(axis=1)]
    return bool(len(np.unique(balanced != 0, axis=0)) == 2 ** len(matrix))


def pseudo_inverse(matrix: NDArray[Any]) -> NDArray[Any]:
    """The Moore-Penrose inverse in fractions, a column at a time (Greville's method)."""
    exact = np.array([[Fraction(entry) for entry in row] for row in matrix.tolist()])
    inverse = np.empty((0, len(exact)), dtype=object)
    for j, column in enumerate(exact.T):
        along = inverse @ column
        across = column - exact[:, :j] @ along
        if across.any():
            row = across / (across @ across)
        else:
            row = along @ inverse / Fraction(1 + along @ along)
        inverse = np.vstack([inverse - np.outer(along, row), row])
    return inverse
