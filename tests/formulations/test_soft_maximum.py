import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2vmatch.formulations.derivation.soft_maximum import soft_maximum
from v2vmatch.formulations.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize("beta", [1e-7, 1e-6, 1e-3, 0.05])
def test_it_equals_the_printed_formula_in_decimals_which_do_not_overflow(beta):
    rates = [17_100_000, 17_099_990, 3_000_000]
    expected = sum((Decimal(beta) * rate).exp() for rate in rates).ln() / Decimal(beta)
    assert soft_maximum(np.array(rates, float), beta) == pytest.approx(float(expected), rel=1e-14)


@given(st.lists(FLOATS, min_size=1, max_size=8), st.floats(1e-200, 1e308))
def test_it_lies_between_the_maximum_and_ln_k_over_beta_above(gains, beta):
    ceiling = max(gains) + math.log(len(gains)) / beta
    assert max(gains) <= soft_maximum(np.array(gains), beta) <= math.nextafter(ceiling, math.inf)


def test_equal_gains_meet_the_upper_bound():
    assert soft_maximum(np.full(7, 5.0), 2.0) == pytest.approx(5 + math.log(7) / 2)


def test_forbidden_edges_add_nothing():
    gains = np.array([[4.0, -np.inf], [-np.inf, -np.inf]])
    assert soft_maximum(gains, 1.0).tolist() == [4.0, -np.inf]


@pytest.mark.parametrize("beta", [0.0, -1.0, math.inf, math.nan])
def test_beta_must_be_positive_and_finite(beta):
    with pytest.raises(InputError, match="beta"):
        soft_maximum(np.ones(2), beta)
