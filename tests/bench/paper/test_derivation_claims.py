"""The claims about the mathematics: their verdicts, and that broken evidence turns each."""

import math
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from v2vmatch import Allocation
from v2vmatch.bench.paper import equivalence_claims, identity_claims, notation_claims
from v2vmatch.bench.paper.small_cases import small_cases
from v2vmatch.formulations.derivation import quadratic
from v2vmatch.formulations.derivation.matrix_form import matrix_forms
from v2vmatch.solvers.result import Result, Status

CASES = small_cases(0)
FEW = [case for case in CASES if (case.n, case.k) == (3, 2)]
RATES = np.random.default_rng(0).uniform(1e6, 2e7, (5, 5, 7))


def verdicts(module, cases=FEW):
    if module is identity_claims:
        claims = module.identities(cases, RATES)
    else:
        claims = (module.notation if module is notation_claims else module.equivalences)(cases, 0)
    return {claim.id: claim.verdict for claim in claims}


def refuted(module, cases=FEW):
    return {name for name, verdict in verdicts(module, cases).items() if verdict == "refuted"}


def with_matrix(name, change):
    def changed(forms):
        return replace(forms, **{name: sparse.coo_array(change(getattr(forms, name).toarray()))})

    return [replace(case, forms=changed(case.forms)) for case in FEW]


@pytest.fixture
def one_family(monkeypatch):
    monkeypatch.setattr(equivalence_claims, "_FAMILIES", ("independent",))


def test_a_small_case_lists_every_feasible_point_once():
    for case in CASES:
        assert len({x.tobytes() for x in case.points}) == math.factorial(case.n) * case.k**case.n
        assert all((x.sum(axis=(0, 2)) == 1).all() for x in case.points)


@pytest.mark.parametrize("module", [equivalence_claims, identity_claims])
def test_every_equivalence_and_identity_is_confirmed(module):
    assert set(verdicts(module, CASES).values()) == {"confirmed"}


def test_four_formulas_need_mending():
    assert verdicts(notation_claims, CASES) == {
        "index-range": "corrected",
        "identity-order": "corrected",
        "property-1": "corrected",
        "property-2": "confirmed",
        "pseudo-inverse": "corrected",
        "resource-grid": "confirmed",
    }


def test_with_one_subchannel_the_printed_formulas_are_right():
    cases = [case for case in CASES if case.k == 1]
    rules = (notation_claims.index_range, notation_claims.identity_order, notation_claims.recovery)
    assert [rule(cases).verdict for rule in rules] == ["confirmed"] * 3


@pytest.mark.usefixtures("one_family")
def test_a_reduction_by_the_mean_is_refuted(monkeypatch):
    monkeypatch.setattr(equivalence_claims, "reduce", lambda weights, _: weights.mean(axis=2))
    assert refuted(equivalence_claims) == {"reduction"}


@pytest.mark.usefixtures("one_family")
def test_matrices_that_forget_the_subframes_refute_all_that_rests_on_them(monkeypatch):
    def forgetful(n, k):
        forms = matrix_forms(n, k)
        twice = {
            name: sparse.coo_array(np.tile(getattr(forms, name).toarray()[:n], (2, 1)))
            for name in ("assignment", "constraints")
        }
        return replace(forms, **twice)

    monkeypatch.setattr(equivalence_claims, "matrix_forms", forgetful)
    assert refuted(equivalence_claims) == {"equation-2", "equation-7", "lp-relaxation"}


@pytest.mark.usefixtures("one_family")
def test_a_solver_that_is_merely_greedy_refutes_what_enumeration_showed(monkeypatch):
    run = equivalence_claims.pipeline.run
    monkeypatch.setattr(
        equivalence_claims.pipeline,
        "run",
        lambda instance, name, options: run(
            instance, name.replace("exhaustive", "greedy"), options
        ),
    )
    assert {"one-subchannel", "reduction", "lp-relaxation"} <= refuted(equivalence_claims)


@pytest.mark.usefixtures("one_family")
def test_a_search_that_allows_conflicts_refutes_the_need_for_subframes(monkeypatch):
    feasible = Result(Status.OPTIMAL)
    monkeypatch.setattr(equivalence_claims, "exhaustive", SimpleNamespace(run=lambda *_: feasible))
    assert refuted(equivalence_claims) == {"dummy-vehicles"}


@pytest.mark.usefixtures("one_family")
def test_an_entry_of_two_refutes_total_unimodularity():
    cases = with_matrix("constraints", lambda matrix: 2 * matrix)
    assert refuted(equivalence_claims, cases) == {"total-unimodularity"}


@pytest.mark.parametrize(
    ("matrix", "change", "expected"),
    [
        ("cross_terms", lambda m: m + np.eye(len(m), dtype=int), {"equation-8"}),
        ("blocks", np.fliplr, {"equation-8"}),
        ("aggregation", lambda m: 2 * m, {"equation-9", "equation-10", "equation-11"}),
        ("assignment", lambda m: np.roll(m, 1, axis=1), {"equation-10", "equation-11"}),
    ],
)
def test_a_wrong_matrix_refutes_the_identities_that_use_it(matrix, change, expected):
    assert refuted(identity_claims, with_matrix(matrix, change)) == expected


def test_a_point_with_two_subchannels_refutes_the_quadratic_objectives():
    cases = [replace(case, points=[np.maximum(*case.points[:2])]) for case in FEW]
    assert {f"equation-{n}" for n in (4, 5, 8, 9)} <= refuted(identity_claims, cases)


def test_an_error_far_below_float_rounding_refutes_an_exact_identity(monkeypatch):
    true = quadratic.objective_5
    monkeypatch.setattr(quadratic, "objective_5", lambda c, x: true(c, x) + Fraction(1, 10**40))
    assert refuted(identity_claims) == {"equation-5"}


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    "soft",
    [
        lambda gains, beta: np.log(np.exp(beta * gains).sum(axis=-1)) / beta,
        lambda gains, beta: gains.mean(axis=-1),
    ],
)
def test_a_soft_maximum_that_overflows_or_averages_is_refuted(monkeypatch, soft):
    monkeypatch.setattr(identity_claims, "soft_maximum", soft)
    assert refuted(identity_claims) == {"equation-12"}


@pytest.mark.parametrize(
    ("name", "broken", "expected"),
    [
        ("recover", lambda _, subframe: Allocation(subframe, 0 * subframe), "pseudo-inverse"),
        ("pseudo_inverse", lambda matrix: matrix.T + 1, "property-2"),
        ("objective_9", lambda *_: 0, "identity-order"),
        ("linprog", lambda *_, **__: SimpleNamespace(status=3), "index-range"),
        ("BANDWIDTH", 1.4e6, "resource-grid"),
    ],
)
def test_a_mended_formula_that_fails_too_is_refuted(monkeypatch, name, broken, expected):
    monkeypatch.setattr(notation_claims, name, broken)
    assert refuted(notation_claims) == {expected}


def test_a_product_that_is_no_tensor_product_refutes_property_1(monkeypatch):
    kron = np.kron
    monkeypatch.setattr(np, "kron", lambda left, right: kron(left, right) + 1)
    assert "property-1" in refuted(notation_claims)
