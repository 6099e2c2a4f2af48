import pytest

from v2vmatch.bench.measure import overlap

FULL = overlap.Road("window", 4, 4, 6)


def test_at_full_load_a_window_is_an_assignment_and_everyone_reaches_the_lp():
    case, mean = overlap.gap_rows([FULL], 0, 60)
    assert (str(case[0]), *case[1:6]) == ("window, 9, 4, 1", *["0.000%"] * 4, "+0.0000%")
    assert mean[:2] == ("mean", "0.000%")


def test_each_seed_counts_as_served_or_infeasible():
    rows = overlap.limit_rows([FULL, overlap.Road("window", 5, 4, 6)], range(2), 60)
    assert [row[1:4] for row in rows] == [(2, 0, 0), (0, 2, 0)]


def test_a_wrong_answer_stops_the_measurement(spoil):
    spoil("auto")
    with pytest.raises(AssertionError):
        list(overlap.limit_rows([FULL], range(1), 60))
