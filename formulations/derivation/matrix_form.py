"""The paper's matrix forms (2), (7) and (11), from sparse Kronecker products.

A vector lists the edges by vehicle, then subframe, then subchannel, as ``weights.ravel()`` does.
The identity matrices that the paper gives the order M = K·N² have the order N² here.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Ints

Matrix: TypeAlias = "sparse.coo_array[np.int64, tuple[int, int]]"


@dataclass(frozen=True)
class MatrixForms:
    """The matrices for N vehicles, N subframes and K subchannels.

    Attributes
    ----------
    assignment
        A of (2b) and (11): a row for each vehicle, then for each subframe.
    constraints
        ``A ⊗ 1(1×K)`` of (7b).
    aggregation
        ``I ⊗ 1(1×K)``, which sums each macro-vertex: ``y = aggregation · x``.
    blocks
        ``I ⊗ 1(K×K)`` of (8).
    cross_terms
        ``I ⊗ (1 − I)(K×K)``: the zero-valued terms that (8) adds.
    """

    assignment: Matrix
    constraints: Matrix
    aggregation: Matrix
    blocks: Matrix
    cross_terms: Matrix


def matrix_forms(vehicles: int, subchannels: int, identity_order: int | None = None) -> MatrixForms:
    """Build the matrices. ``identity_order`` replaces N² in (8) to (12)."""
    n, k = vehicles, subchannels
    row, identity = np.ones((1, n), dtype=np.int64), _identity(n)
    assignment = sparse.coo_array(sparse.vstack([_kron(identity, row), _kron(row, identity)]))
    outer = _identity(n * n if identity_order is None else identity_order)
    ones = np.ones((k, k), dtype=np.int64)
    return MatrixForms(
        assignment,
        constraints=_kron(assignment, ones[:1]),
        aggregation=_kron(outer, ones[:1]),
        blocks=_kron(outer, ones),
        cross_terms=_kron(outer, ones - np.eye(k, dtype=np.int64)),
    )


def edge_indicator(allocation: Allocation, subframes: int, subchannels: int) -> Ints:
    """The x of (3) for an allocation, shaped like the weights."""
    x = np.zeros((len(allocation.subframe), subframes, subchannels), dtype=np.int64)
    x[np.arange(len(x)), allocation.subframe, allocation.subchannel] = 1
    return x


def times(matrix: Matrix, vector: NDArray[Any]) -> NDArray[Any]:
    """``matrix · vector``, also for exact integers and fractions, which SciPy does not take."""
    if matrix.shape[1] != len(vector):
        raise ValueError(f"a matrix of shape {matrix.shape} cannot multiply {len(vector)} entries")
    product = np.zeros(matrix.shape[0], dtype=vector.dtype)
    np.add.at(product, matrix.row, matrix.data.astype(vector.dtype) * vector[matrix.col])
    return product


def _identity(order: int) -> Matrix:
    return sparse.coo_array(sparse.eye_array(order, dtype=np.int64))


def _kron(left: Any, right: Any) -> Matrix:
    return sparse.coo_array(sparse.kron(left, right, format="coo"), dtype=np.int64)
