"""Linear constraints that a user adds to problem (3)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LEAST, _MOST = 1e-8, 1e14  # HiGHS drops smaller coefficients, and refuses larger ones


@dataclass(frozen=True, eq=False)
class AddedRows:
    """``lower <= matrix @ x <= upper``, with an entry of ``x`` for each of ``weights.ravel()``."""

    matrix: "csr_array[np.float64]"
    lower: Floats
    upper: Floats

    def followed_by(self, more: "AddedRows") -> "AddedRows":
        from scipy import sparse

        matrix: Any = sparse.vstack([self.matrix, more.matrix], format="csr")
        lower, upper = np.append(self.lower, more.lower), np.append(self.upper, more.upper)
        return AddedRows(matrix, lower, upper)


def checked_rows(
    given: Any, lower: ArrayLike | None, upper: ArrayLike | None, places: Ints, size: int
) -> AddedRows:
    """A caller's rows, whose column ``e`` is entry ``places[e]`` of ``size`` weights."""
    from scipy import sparse

    try:
        array: Any = given if sparse.issparse(given) else np.asarray(given)
        if array.dtype.kind not in "biuf":
            raise TypeError
        array = array.reshape(1, -1) if array.ndim == 1 else array
        matrix = sparse.csr_array(array.astype(np.float64), copy=True)
    except (TypeError, ValueError):
        raise InputError("with_rows: give a matrix of real numbers, dense or sparse.") from None
    count, columns = matrix.shape
    if columns != len(places):
        raise InputError(
            f"with_rows: the matrix has {columns:,} columns and the model {len(places):,}. "
            "Give one for each entry of model.weights."
        )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for at in np.flatnonzero(~((np.abs(matrix.data) >= _LEAST) & (np.abs(matrix.data) <= _MOST))):
        raise InputError(
            f"with_rows: row {np.searchsorted(matrix.indptr, at, 'right') - 1} holds "
            f"{matrix.data[at]:g}. Solvers take sizes from {_LEAST:g} to {_MOST:g}: scale the row."
        )
    if lower is None and upper is None:
        raise InputError("with_rows: give lower, upper or both.")
    low, high = _bounds("lower", lower, -np.inf, count), _bounds("upper", upper, np.inf, count)
    for row in np.flatnonzero(~(low <= high) | (low == np.inf) | (high == -np.inf)):
        raise InputError(
            f"with_rows: no number lies between the bounds {low[row]:g} and {high[row]:g} of "
            f"row {row}."
        )
    spread = sparse.csr_array((matrix.data, places[matrix.indices], matrix.indptr), (count, size))
    return AddedRows(spread, low, high)


def _bounds(name: str, given: ArrayLike | None, default: float, count: int) -> Floats:
    try:
        return np.full(count, default if given is None else given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"with_rows: give {name} as one number, or one for each of the {count:,} row(s)."
        ) from None
