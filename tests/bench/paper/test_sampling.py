"""Real solvers on real draws: Figure 5's instance, and the clusters of the other figures."""

from functools import partial

import numpy as np
import pytest

from v2vmatch.bench.paper import complexity_claims, one_shot, reproduction, sampling
from v2vmatch.bench.paper.family_samples import Design, simulate
from v2vmatch.bench.paper.workers import spreading
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import greedy
from v2vmatch.solvers.result import Result, Status

ALL = ("hungarian", "max-min", "greedy", "random", "unconstrained")


def draw(clusters, seed=0, solvers=ALL):
    return sampling.draw(Recipe("independent", 12, 3, seed), solvers, range(clusters))


@pytest.mark.parametrize("seed", [0, 1])
def test_the_four_exact_solvers_agree_exactly_on_figure_5(seed):
    shots = one_shot.one_shot("independent", seed)
    exact = [s for s in shots if s.solver in ("exhaustive", "pulp", "cpsat", "hungarian")]
    assert len(exact) == 4
    assert len({(shot.objective, shot.rates) for shot in exact}) == 1
    assert one_shot.agreement(shots).verdict == "confirmed"


@pytest.mark.parametrize("name", ["hungarian", "exhaustive", "pulp", "cpsat"])
def test_a_poor_answer_on_figure_5_is_caught_and_shown_as_it_came(spoil, name):
    spoil(name)
    shots = {shot.solver: shot for shot in one_shot.one_shot("independent", 0)}
    missed = {solver for solver, shot in shots.items() if not shot.proven} - {"greedy", "random"}
    assert missed == ({name, "max-min"} if name == "hungarian" else {name})
    assert shots[name].objective < max(shot.objective for shot in shots.values())
    assert one_shot.agreement(shots.values()).verdict == "refuted"


def test_poor_answers_are_caught_for_the_sum_and_for_max_min(spoil):
    sound = draw(4)
    spoil("hungarian")
    poor = draw(4)
    for name in ("hungarian", "max-min"):
        missed = (poor.rates[name] != sound.rates[name]).any(axis=1)  # these rates have no ties
        assert poor.faults[name] == missed.sum() > 0


def test_a_baseline_with_a_conflict_is_caught(monkeypatch):
    clash = Allocation([0] * 12, [0] * 12)
    monkeypatch.setattr(greedy, "serve_in_order", lambda *_: Result(Status.FEASIBLE, clash))
    assert draw(2).faults["greedy"] == 2


def test_a_poor_hungarian_refutes_optimality_in_every_figure(monkeypatch, spoil):
    spoil("hungarian")
    monkeypatch.setattr(complexity_claims, "measure", lambda _: ())
    monkeypatch.setattr(complexity_claims, "complexities", lambda _: [])
    monkeypatch.setattr(reproduction, "OTHER_FAMILIES", ())
    for slow in ("equivalences", "identities", "notation"):
        monkeypatch.setattr(reproduction, slow, lambda *_: [])
    run = reproduction.reproduce(runs=1, seed=0)
    refuted = {claim.id for claim in run.claims if claim.verdict == "refuted"}
    assert refuted == {"figure-5-optimal", "figure-6-optimal", "figure-7-optimal"}
    assert not run.proofs_hold


def test_each_optimum_leads_in_its_own_measure_on_every_cluster():
    sample = draw(12)
    assert sample.faults == dict.fromkeys(ALL, 0)
    for other in ALL[:4]:
        assert (sample.values("hungarian", "mean") >= sample.values(other, "mean")).all()
        assert (sample.values("max-min", "worst") >= sample.values(other, "worst")).all()
    assert (sample.values("max-min", "worst") > sample.values("hungarian", "worst")).any()
    assert sample.conflicts.max() > 0


def test_more_runs_extend_the_same_draws_and_another_seed_shares_none():
    few, more, other = (draw(*given).rates["random"] for given in [(5, 0), (9, 0), (9, 1)])
    assert np.array_equal(few, more[:5])
    assert len(np.unique(np.vstack([more, other]), axis=0)) == 18


def test_batches_on_other_processes_give_the_numbers_of_one_pass():
    work = partial(sampling.draw, Recipe("independent", 12, 3), ALL)
    with spreading(2) as spread:
        pieced = sampling.joined(list(spread(work, [range(3), range(3, 9)])))
    whole = draw(9)
    np.testing.assert_equal(vars(pieced), vars(whole))


def test_a_run_has_the_papers_sizes_and_reports_all_its_progress():
    design, done = Design("independent", 1, 0, (10, 50)), []
    simulated = simulate(design, done.append)
    assert simulated.small.rates["greedy"].shape == (4, 10)
    shapes = {n: sample.rates["greedy"].shape for n, sample in simulated.by_density.items()}
    assert shapes == {10: (1, 10), 50: (1, 50), 100: (4, 100)}
    assert sum(done) == design.vehicles
