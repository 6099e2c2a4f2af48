import itertools
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from v2vmatch.formulations.derivation.exact_algebra import pseudo_inverse, totally_unimodular

SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=4)


def minors(matrix):
    for order in range(1, min(matrix.shape) + 1):
        for rows in itertools.combinations(matrix, order):
            for columns in itertools.combinations(np.transpose(rows), order):
                yield round(np.linalg.det(columns))


@given(arrays(np.int64, SHAPES, elements=st.integers(-1, 1), fill=st.nothing()))
def test_total_unimodularity_agrees_with_every_determinant(matrix):
    assert totally_unimodular(matrix) == (set(minors(matrix)) <= {-1, 0, 1})


def test_an_odd_cycle_and_an_entry_of_two_are_not_totally_unimodular():
    assert not totally_unimodular(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))
    assert not totally_unimodular(np.array([[2]]))


@given(arrays(np.int64, SHAPES, elements=st.integers(-2, 2)))
def test_the_pseudo_inverse_meets_the_four_penrose_conditions_exactly(a):
    b = pseudo_inverse(a)
    assert np.array_equal(a @ b @ a, a)
    assert np.array_equal(b @ a @ b, b)
    assert np.array_equal(a @ b, (a @ b).T)
    assert np.array_equal(b @ a, (b @ a).T)


def test_the_pseudo_inverse_of_a_row_of_ones_spreads_evenly():
    assert pseudo_inverse(np.ones((1, 3), dtype=int)).tolist() == [[Fraction(1, 3)]] * 3
