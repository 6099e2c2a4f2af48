import math

import numpy as np
import pytest
from scipy import optimize, stats

from v2vmatch.bench.analysis.growth import fit_power_law, judge_exponent
from v2vmatch.bench.analysis.records.claims import ClaimVerdict, Relation
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import dispatch

SIZES = [25, 50, 100, 200, 400]


@pytest.fixture(scope="module")
def machol_wien_counts():
    instances = (generate(Recipe("machol-wien", size, 2)) for size in SIZES)
    return [dispatch.run(i, "hungarian", Options()).counts["assignment"] for i in instances]


def test_hungarians_counts_on_machol_wien_are_cubic(machol_wien_counts):
    fit = fit_power_law(SIZES, machol_wien_counts)
    assert abs(fit.exponent - 3) < 0.15
    assert judge_exponent(fit, 3) is ClaimVerdict.CONFIRMED


@pytest.mark.parametrize(
    ("claimed", "relation"),
    [(2, Relation.AT_MOST), (2, Relation.EQUAL), (4, Relation.EQUAL), (3, Relation.BELOW)],
)
def test_the_same_judge_refutes_other_laws_on_those_counts(machol_wien_counts, claimed, relation):
    fit = fit_power_law(SIZES, machol_wien_counts)
    assert judge_exponent(fit, claimed, relation) is ClaimVerdict.REFUTED


@pytest.mark.parametrize("count", [0, 1, 2, 3])
@pytest.mark.parametrize("claimed", [2, 3])
def test_too_few_sizes_are_inconclusive(machol_wien_counts, count, claimed):
    fit = fit_power_law(SIZES[:count], machol_wien_counts[:count])
    assert judge_exponent(fit, claimed) is ClaimVerdict.INCONCLUSIVE


def test_many_sizes_close_together_are_inconclusive():
    sizes = range(100, 110)
    fit = fit_power_law(sizes, [n**3 for n in sizes])
    assert judge_exponent(fit, 3) is ClaimVerdict.INCONCLUSIVE


def test_noise_cannot_confirm_a_claim():
    fit = fit_power_law(SIZES, [n**3 * f for n, f in zip(SIZES, (1, 5, 0.2, 5, 1), strict=True)])
    assert fit.exponent == pytest.approx(3)
    assert judge_exponent(fit, 3) is ClaimVerdict.INCONCLUSIVE


def test_without_time_outs_the_fit_is_least_squares_with_students_interval():
    values = [3.0, 11.0, 52.0, 170.0, 800.0]
    line = stats.linregress(np.log(SIZES), np.log(values))
    fit = fit_power_law(SIZES, values)
    assert fit.exponent == pytest.approx(line.slope)
    assert fit.margin == pytest.approx(3.182446 * line.stderr)  # t at 97.5%, 3 degrees
    assert fit.at(1) == pytest.approx(math.exp(line.intercept))


def test_the_interval_covers_the_true_exponent_95_times_in_100():
    rng = np.random.default_rng(1)
    fits = (fit_power_law(SIZES, rng.lognormal(2 * np.log(SIZES), 0.3)) for _ in range(600))
    assert 0.92 < np.mean([fit.low <= 2 <= fit.high for fit in fits]) < 0.98


def test_repeating_a_size_does_not_narrow_the_interval():
    values = [3.0, 11.0, 52.0, 170.0, 800.0]
    once, often = fit_power_law(SIZES, values), fit_power_law(SIZES * 20, values * 20)
    assert often.margin == pytest.approx(once.margin)


def test_a_time_limit_taken_for_a_timing_would_flatten_the_slope():
    times = [min((n / 100) ** 3, 10) for n in SIZES]
    assert fit_power_law(SIZES, times).exponent < 2.5
    fit = fit_power_law(SIZES, times, [time == 10 for time in times])
    assert fit.exponent == pytest.approx(3)
    assert (fit.sizes[-1], fit.censored) == (200, (400,))


def test_a_surprising_time_out_steepens_the_slope_as_the_likelihood_says():
    times = [1.0, 4.5, 15.0, 70.0, 2000.0]
    x, y = np.log(SIZES), np.log(times)

    def loss(p):
        law = stats.norm(p[0] + p[1] * x, math.exp(p[2]))
        return -law.logpdf(y)[:4].sum() - law.logsf(y)[4]

    expected = optimize.minimize(loss, [-6, 2, 0]).x[1]
    assert expected > 2.3
    fit = fit_power_law(SIZES, times, [False] * 4 + [True])
    assert fit.exponent == pytest.approx(expected, abs=1e-3)


def test_time_outs_alone_give_no_fit():
    assert fit_power_law(SIZES, [10] * 5, [True] * 5) is None


def test_a_span_leaves_out_the_small_sizes_where_overhead_rules():
    sizes = [1, 2, 4, *SIZES]
    fit = fit_power_law(sizes, [max(n**2, 500) for n in sizes], span=20)
    assert (fit.exponent, fit.sizes[0]) == (pytest.approx(2), 25)
