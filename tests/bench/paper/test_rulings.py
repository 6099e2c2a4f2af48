import math

import pytest

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.paper import rulings
from v2vmatch.bench.paper.records import Claim, Estimate


def gap(low, high):
    return Estimate((low + high) / 2, low, high, 100)


@pytest.mark.parametrize(
    ("rule", "low", "high", "verdict"),
    [
        (rulings.behind, 0.001, 0.002, "confirmed"),
        (rulings.behind, -0.001, 0.002, "untestable"),
        (rulings.behind, 0.0, 0.0, "refuted"),
        (rulings.equal, -0.009, 0.009, "confirmed"),
        (rulings.equal, 0.005, 0.02, "untestable"),
        (rulings.equal, 0.02, 0.03, "inconclusive"),
        (rulings.equal, -0.03, -0.02, "inconclusive"),
        (rulings.equal, 0.06, 0.07, "refuted"),
        (rulings.near, -0.2, 0.04, "confirmed"),
        (rulings.near, 0.04, 0.06, "untestable"),
        (rulings.near, 0.06, 0.07, "refuted"),
    ],
)
def test_a_verdict_follows_the_whole_interval(rule, low, high, verdict):
    assert rule(gap(low, high)) == verdict


@pytest.mark.parametrize("rule", [rulings.behind, rulings.equal, rulings.near])
def test_no_data_decides_nothing(rule):
    assert rule(Estimate(math.nan, -math.inf, math.inf, 0)) == "untestable"


def test_one_refuted_part_refutes_the_whole_and_one_open_part_leaves_it_open():
    assert rulings.all_of(ClaimVerdict) == "refuted"
    assert rulings.all_of(set(ClaimVerdict) - {ClaimVerdict.REFUTED}) == "untestable"


def test_a_gap_reads_in_the_direction_that_it_has():
    assert rulings.in_words(gap(0.01, 0.03)) == "2.00% lower (1.00% to 3.00%)"
    assert rulings.in_words(gap(-0.03, -0.01)) == "2.00% higher (1.00% to 3.00%)"
    assert rulings.in_words(gap(-4, -2)) == "4.0 times as high (3.0 to 5.0)"


def test_the_correction_is_given_only_with_the_verdict_corrected():
    endings = {verdict: Claim("index-range", verdict, "C.").evidence for verdict in ClaimVerdict}
    assert endings.pop("corrected") == "C. Correction: j runs to K·N."
    assert endings.pop("inconclusive").startswith("C. Not reproduced here")
    assert set(endings.values()) == {"C."}
