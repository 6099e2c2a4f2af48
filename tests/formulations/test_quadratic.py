import itertools
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.derivation import quadratic
from v2vmatch.formulations.derivation.matrix_form import matrix_forms


def objectives(c, x):
    forms = matrix_forms(len(c), c.shape[2])
    summed = [quadratic.objective_4(c, x), quadratic.objective_5(c, x)]
    return [*summed, quadratic.objective_8(forms, c, x), quadratic.objective_9(forms, c, x)]


def test_all_four_equal_the_linear_objective_on_every_feasible_point():
    c = np.array([Fraction((-1) ** j, j) for j in range(1, 19)]).reshape(3, 3, 2)
    for subframes in itertools.permutations(range(3)):
        for subchannels in itertools.product(range(2), repeat=3):
            x = np.zeros(c.shape, dtype=int)
            x[range(3), subframes, subchannels] = 1
            assert objectives(c, x) == [sum(c[range(3), subframes, subchannels])] * 4


def test_they_leave_the_linear_objective_when_a_vehicle_takes_two_subchannels():
    c, x = np.array([[[2, 3, 7]]], dtype=object), np.array([[[1, 1, 0]]])
    assert quadratic.cross_terms(c, x) == 2 + 3
    assert objectives(c, x) == [(2 + 3) * 2] * 4
