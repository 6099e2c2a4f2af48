import pytest

from v2vmatch.bench.measure import junction


def test_the_fast_solver_loses_no_more_than_its_bound_allows():
    [(seed, _, from_bound, from_optimum, *_)] = junction.rows(vehicles=6, seeds=1)
    assert seed == 0
    assert 0 <= float(from_optimum.rstrip("%")) <= float(from_bound.rstrip("%")) < 5


@pytest.mark.parametrize("name", ["auto", "lagrangian"])
def test_a_poor_answer_that_claims_to_be_optimal_is_caught(spoil, name):
    spoil(name)
    with pytest.raises(AssertionError, match=f"Seed 0, {name}: It says optimal, but"):
        list(junction.rows(vehicles=6, seeds=1))
