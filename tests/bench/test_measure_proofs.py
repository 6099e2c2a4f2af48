import pytest

from v2vmatch.bench.measure import proofs


def test_the_table_ends_with_the_ratio_of_all_cases():
    case, total = proofs.rows([("ring", 8, 0.6)], range(1))
    assert (case[0], total[0], total[-2:]) == ("ring, N = 8, overlap 0.6", "all", case[-2:])


@pytest.mark.parametrize("name", ["auto", "cpsat-reduced"])
def test_a_poor_answer_stops_the_measurement(spoil, name):
    spoil(name)
    with pytest.raises(AssertionError, match="says optimal"):
        list(proofs.rows([("ring", 8, 0.6)], range(1)))
