"""The paper's quadratic objectives (4), (5), (8) and (9).

``c`` and ``x`` are shaped vehicles × subframes × subchannels. With ``c`` an object array of
integers or fractions, every value is exact.
"""

from fractions import Fraction
from itertools import permutations
from typing import Any

from numpy.typing import NDArray

from v2vmatch.formulations.derivation.matrix_form import MatrixForms, times

Array = NDArray[Any]


def cross_terms(c: Array, x: Array) -> Fraction:
    """``Σ c_ij x_ij x_ik`` over j ≠ k of one macro-vertex: what (4a) adds to (3a)."""
    pairs = permutations(range(c.shape[2]), 2)
    return Fraction(sum((c[:, :, j] * x[:, :, j] * x[:, :, k]).sum() for j, k in pairs))


def objective_4(c: Array, x: Array) -> Fraction:
    """The squares plus the cross terms."""
    return Fraction((c * x**2).sum()) + cross_terms(c, x)


def objective_5(c: Array, x: Array) -> Fraction:
    """``Σ d_iα y_iα``, each factor a sum over one macro-vertex."""
    d, y = (c * x).sum(axis=2), x.sum(axis=2)
    return Fraction((d * y).sum())


def objective_8(forms: MatrixForms, c: Array, x: Array) -> Fraction:
    """``xᵀ (I ⊗ 1(K×K)) diag(c) x``."""
    return Fraction(x.ravel() @ times(forms.blocks, (c * x).ravel()))


def objective_9(forms: MatrixForms, c: Array, x: Array) -> Fraction:
    """``yᵀ d``, with ``y = (I ⊗ 1(1×K)) x`` and ``d = (I ⊗ 1(1×K)) diag(c) x``."""
    y, d = times(forms.aggregation, x.ravel()), times(forms.aggregation, (c * x).ravel())
    return Fraction(y @ d)
