from fractions import Fraction

import numpy as np
import pytest

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.derivation.matrix_form import edge_indicator, matrix_forms, times


def test_the_matrices_for_two_vehicles_and_two_subchannels_are_as_written_out():
    forms = matrix_forms(2, 2)
    assert forms.assignment.toarray().tolist() == [
        [1, 1, 0, 0],
        [0, 0, 1, 1],
        [1, 0, 1, 0],
        [0, 1, 0, 1],
    ]
    assert forms.constraints.toarray().tolist() == [
        [1, 1, 1, 1, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, 1, 1, 1],
        [1, 1, 0, 0, 1, 1, 0, 0],
        [0, 0, 1, 1, 0, 0, 1, 1],
    ]
    assert times(forms.aggregation, np.arange(8)).tolist() == [1, 5, 9, 13]
    assert times(forms.blocks, np.arange(8)).tolist() == [1, 1, 5, 5, 9, 9, 13, 13]
    assert times(forms.cross_terms, np.arange(8)).tolist() == [1, 0, 3, 2, 5, 4, 7, 6]


def test_at_the_papers_size_the_constraints_hold_two_entries_an_edge():
    constraints = matrix_forms(100, 7).constraints
    assert (constraints.shape, constraints.nnz) == ((200, 70_000), 140_000)


def test_a_conflict_shows_in_the_subframe_rows():
    x = edge_indicator(Allocation([0, 0], [0, 1]), 2, 2)
    assert times(matrix_forms(2, 2).constraints, x.ravel()).tolist() == [1, 1, 2, 0]


def test_products_with_fractions_are_exact():
    thirds = np.array([Fraction(1, 3)] * 3)
    assert times(matrix_forms(1, 3).aggregation, thirds / 7).tolist() == [Fraction(1, 7)]


def test_identities_of_the_order_that_the_paper_prints_do_not_conform():
    with pytest.raises(ValueError, match=r"\(8, 16\) cannot multiply 8"):
        times(matrix_forms(2, 2, identity_order=8).aggregation, np.ones(8))
