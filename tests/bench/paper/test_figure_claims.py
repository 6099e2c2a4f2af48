"""The claims about Figures 5 to 8, on made-up rates whose verdicts are known beforehand."""

from dataclasses import replace

import numpy as np
import pytest

from v2vmatch.bench.paper.family_samples import FamilySamples
from v2vmatch.bench.paper.figure_claims import own_findings
from v2vmatch.bench.paper.reproduction import findings
from v2vmatch.bench.paper.sampling import Sample

# The best, a middling and the worst vehicle, in a world where the paper is right throughout.
RATES = {
    "hungarian": (16, 13, 12),
    "max-min": (16, 13, 12),
    "greedy": (16, 13, 10.5),
    "random": (12, 6, 1),
    "unconstrained": (16, 14, 13),
}
LIGHT = {"greedy": (16, 13, 11.9)}


def sample(changes=(), clusters=20):
    noise = np.linspace(0.01, 0.02, clusters)[:, None]
    rates = {name: np.add(row, noise) for name, row in (RATES | dict(changes)).items()}
    return Sample(rates, {"hungarian": 0, "max-min": 0}, np.ones(clusters))


def claims(small=None, full=None, light=None, middle=None):
    full = full or sample()
    densities = {10: light or sample(LIGHT), 50: middle or sample(LIGHT), 100: full}
    return findings("independent", FamilySamples(small or sample(), full, densities)).claims


def turned(**samples):
    return {c.id: c.verdict for c in claims(**samples) if c.verdict != "confirmed"}


def test_rates_as_the_paper_describes_them_confirm_every_claim():
    assert turned() == {}


@pytest.mark.parametrize(
    ("changes", "name", "verdict"),
    [
        ({"greedy": (15.6, 13, 10.5)}, "figure-6-best", "inconclusive"),
        ({"greedy": (14, 13, 10.5)}, "figure-6-best", "refuted"),
        ({"greedy": (16, 11, 10.5)}, "figure-6-mean", "inconclusive"),
        ({"greedy": (16, 15, 10.5)}, "figure-6-mean", "refuted"),
        ({"greedy": (16, 13, 11.8)}, "figure-6-worst", "inconclusive"),
        ({"greedy": (16, 12.5, 12.2)}, "figure-6-worst", "refuted"),
        ({"random": (17, 6, 1)}, "figure-6-random", "refuted"),
        ({"random": (12, 11, 11)}, "figure-7-random", "refuted"),
        ({"greedy": (16, 13, 12)}, "figure-7-overload", "refuted"),
        ({"greedy": (17, 11, 10.5)}, "figure-8-dominance", "inconclusive"),
        ({"greedy": (17, 14, 13)}, "figure-8-dominance", "refuted"),
        ({"unconstrained": (16, 13, 11.999999)}, "figure-8-bound", "refuted"),
        ({"greedy": (14, 13, 12.5)}, "fairness", "refuted"),
    ],
)
def test_other_rates_in_full_clusters_turn_a_verdict(changes, name, verdict):
    assert turned(full=sample(changes))[name] == verdict


def test_a_fairer_greedy_refutes_both_claims_about_figure_5():
    expected = {"figure-5-fair": "refuted", "figure-5-greedy": "refuted"}
    assert turned(small=sample({"greedy": (13, 13, 13)})) == expected


def ours(small, full):
    return {claim.id: claim.verdict for claim in own_findings(small, full)}


def test_one_instance_that_greedy_serves_well_is_our_finding_and_no_fault_of_the_paper():
    small = sample()
    assert ours(small, small)["greedy-keeps-up"] == "untestable"
    small.rates["greedy"][0] = small.rates["hungarian"][0]
    assert turned(small=small) == {}
    assert ours(small, small)["greedy-keeps-up"] == "confirmed"


def test_a_fairer_max_min_optimum_is_our_finding_and_no_fault_of_the_paper():
    full = sample({"max-min": (14, 13, 13)})
    assert turned(full=full) == {}
    assert ours(full, full)["max-min-fairer"] == "confirmed"
    assert ours(full, sample())["max-min-fairer"] == "refuted"
    assert ours(full, replace(full, faults={"max-min": 1}))["max-min-fairer"] == "untestable"


def test_a_greedy_that_is_poor_from_the_start_refutes_the_claim_about_low_density():
    poor = sample({"greedy": (16, 13, 11)})
    assert turned(light=poor, middle=poor) == {"figure-7-low-density": "refuted"}


def test_a_drop_at_half_load_does_not_reproduce_the_claim_about_overload():
    assert turned(middle=sample()) == {"figure-7-overload": "inconclusive"}


def test_one_failed_certificate_refutes_optimality():
    assert turned(full=replace(sample(), faults={"hungarian": 1, "max-min": 1})) == {
        "figure-6-optimal": "refuted",
        "figure-7-optimal": "refuted",
    }


def test_too_few_clusters_confirm_nothing_that_rests_on_a_mean():
    few = sample(clusters=4)
    found = claims(few, few, few, few)
    decided = {claim.id for claim in found if claim.verdict != "untestable"}
    assert decided == {"figure-6-optimal", "figure-7-optimal", "figure-8-bound"}


@pytest.mark.filterwarnings("error")
def test_rivals_that_never_finish_leave_their_claims_open_and_the_evidence_readable():
    stuck = sample({"greedy": [np.nan] * 3, "random": [np.nan] * 3})
    found = claims(stuck, stuck, stuck, stuck)
    assert {claim.verdict for claim in found if "greedy" in claim.statement.text.lower()} == {
        "untestable"
    }
    assert not any("nan" in claim.evidence for claim in found)
