import math

import numpy as np
import pytest
from scipy import stats

from v2vmatch.bench.paper.estimates import MEASURES, estimate, jain, shares_up_to, shortfall


def test_jains_index_runs_from_one_over_n_to_one():
    rates = np.array([[5.0, 5, 5, 5], [8, 0, 0, 0], [1, 1, 3, 3]])
    assert jain(rates) == pytest.approx([1, 1 / 4, 64 / 80])


def test_the_measures_are_taken_within_each_cluster():
    rates = np.array([[1.0, 3.0], [4.0, 10.0]])
    found = {name: MEASURES[name](rates).tolist() for name in ("best", "mean", "worst", "spread")}
    assert found == {"best": [3, 10], "mean": [2, 7], "worst": [1, 4], "spread": [1, 3]}


def test_the_interval_is_students_and_skips_clusters_without_an_allocation():
    values = np.random.default_rng(0).normal(size=12)
    found = estimate(np.append(values, np.nan))
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert found.samples == 12


def test_a_handful_of_equal_values_is_no_certainty():
    found = estimate(np.ones(3))
    assert (found.mean, found.low, found.high) == (1, -math.inf, math.inf)


def test_the_interval_of_a_shortfall_covers_the_truth_19_times_in_20():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        reference = rng.normal(10, 2, 50)
        gap = shortfall(reference, reference - rng.normal(2, 1, 50))
        covered += gap.low <= 0.2 <= gap.high
    assert 930 <= covered <= 970


def test_a_shortfall_compares_the_clusters_that_both_solved_if_they_are_at_least_half():
    assert shortfall(np.array([10.0, 99.0]), np.array([9.0, np.nan])).mean == pytest.approx(0.1)
    assert shortfall(np.full(3, 10.0), np.array([9.0, np.nan, np.nan])).samples == 0


def test_a_share_counts_rates_at_the_level_and_none_of_an_unsolved_cluster():
    shares = shares_up_to(np.array([[1.0, 2.0], [np.nan, np.nan]]), np.array([0.0, 1.0, 2.0]))
    np.testing.assert_array_equal(shares.T, [[0, 0.5, 1], [np.nan] * 3])
