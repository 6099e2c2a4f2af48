"""The complexity claims on made-up timings, with noise, whose laws the tests know."""

from dataclasses import replace

import numpy as np
import pytest

from v2vmatch.bench.analysis import scaling
from v2vmatch.bench.analysis.runs import seconds
from v2vmatch.bench.sweep.execution import rounds
from v2vmatch.bench.sweep.execution.queue import Queue
from v2vmatch.bench.sweep.execution.tasks import tasks_of
from v2vmatch.bench.sweep.plan import Block, Plan
from v2vmatch.bench.sweep.presets import preset
from v2vmatch.bench.sweep.records import Round
from v2vmatch.bench.sweep.worker.description import Description

RECIPES = [r for solver, r in preset("quick").runs() if solver == "hungarian" and r.vehicles != 12]


def usual_reduction(n, k):
    return 3e-6 + 2e-10 * n * n * k


def usual_assignment(n, k, family):
    return 6e-6 + (1.5e-10 * n**3 if family == "machol-wien" else 2e-9 * n**2.2)


@pytest.fixture
def study(run, analysed):
    """The quick preset's runs of hungarian, by these laws and without any counts."""

    def make(reduction=usual_reduction, assignment=usual_assignment, load=lambda seconds: 1):
        rng, records = np.random.default_rng(0), []
        for r in RECIPES:
            laws = reduction(r.vehicles, r.subchannels), assignment(*_shape(r))
            build, solve = rng.lognormal(np.log(laws), 0.03).tolist()
            slow = load(cpu := build + solve)
            stages = {"build": build * slow, "solve": solve * slow, "recover": None, "cpu": cpu}
            made = run("hungarian", r.vehicles, 1.0, r.family, r.subchannels, r.seed)
            records.append(replace(made, total=cpu * slow, **stages))
        return analysed(records).studies[0]

    return make


def _shape(recipe):
    return recipe.vehicles, recipe.subchannels, recipe.family


def not_confirmed(study):
    return {c.name: c.verdict for c in study.claims if c.evidence and c.verdict != "confirmed"}


def test_the_usual_laws_confirm_every_claim_despite_fixed_costs(study):
    found = study()
    assert (not_confirmed(found), sum(bool(c.evidence) for c in found.claims)) == ({}, 7)


def test_the_price_of_seven_subchannels_and_the_crossover_follow_from_the_laws(study):
    found, assignment = study(), usual_assignment(100, 7, "")
    price = (usual_reduction(100, 7) + assignment) / (usual_reduction(100, 1) + assignment)
    assert found.price.ratio.interval[0] < price < found.price.ratio.interval[1]
    assert found.crossover.subchannels.value == pytest.approx((assignment - 3e-6) / 2e-6, rel=0.05)
    assert study(reduction=lambda n, k: 1e-6).crossover.subchannels is None


def test_a_quartic_assignment_is_refuted(study):
    found = not_confirmed(study(assignment=lambda n, k, family: 6e-6 + 1e-13 * n**4))
    assert found["complexity-assignment"] == found["cubic"] == found["typical"] == "refuted"


@pytest.mark.parametrize("law", [lambda k: k, lambda k: 1 + k / 20, lambda k: k**0.5])
def test_an_assignment_that_grows_with_k_is_refuted(study, law):
    found = study(assignment=lambda n, k, family: law(k) * usual_assignment(n, k, family))
    assert not_confirmed(found)["flat"] == "refuted"


def test_subchannels_that_raise_the_order_of_growth_refute_free(study):
    found = study(reduction=lambda n, k: 3e-6 + 1e-10 * (k - 1) * n**3.2)
    assert not_confirmed(found)["free"] == "refuted"


def test_a_reduction_that_is_quadratic_in_k_is_refuted(study):
    found = study(reduction=lambda n, k: 3e-6 + 1e-11 * (n * k) ** 2)
    assert not_confirmed(found)["reduction-k"] == "refuted"


def test_load_that_spares_short_runs_moves_no_exponent_but_does_move_the_period(study):
    idle, busy = study(), study(load=lambda seconds: 1 if seconds < 3e-3 else 3)
    assert [c.fit for c in busy.curves] == [c.fit for c in idle.curves]
    reach = [next(c.reach for c in s.curves if c.family == "machol-wien") for s in (idle, busy)]
    assert reach[0] >= 640 > reach[1] == 480  # 39 ms and 17 ms when idle


@pytest.mark.parametrize("fixed", [0.0, 1e-4])
def test_intervals_cover_a_known_exponent_95_times_in_100_under_drifting_noise(run, fixed):
    """The machine's speed wanders over the sweep, which takes its runs in its real order."""
    plan = Plan((Block(("s",), sizes=(50, 70, 100, 140, 200, 280, 400, 560), seeds=2),))
    tasks = tasks_of(plan, {"s": Description("s", "search", "s", "1", {}, "", False)})
    queue, order = Queue(tasks, {}), []
    once = run("s", rounds=(Round(0, 0, 0, 1e-3, 1e-3, 1),))
    while task := queue.take():
        queue.finish(task, once)
        order.append(task)
    for number in range(2, rounds.ROUNDS + 1):
        work = rounds.due(tasks, {task.key: once for task in tasks}, number)
        order += [task for together in work for task in together]
    places = {t.key: [i for i, met in enumerate(order) if met.key == t.key] for t in tasks}
    records = [run("s", task.shape[0], seed=task.seed) for task in tasks]

    def coverage(places):
        rng, covered = np.random.default_rng(0), []
        for _ in range(250):
            slowness = np.exp(rng.normal(0, 0.02, 80).cumsum() + rng.normal(0, 0.05, 80))
            timed = [
                replace(
                    r,
                    total=(fixed + 1e-9 * r.size**3)
                    * np.exp(np.log(slowness[places[t.key]]).mean()),
                )
                for r, t in zip(records, tasks, strict=True)
            ]
            fit = scaling.fit_runs(timed, lambda r: r.size, seconds)
            covered.append(fit.low <= 3 <= fit.high)
        return np.mean(covered)

    assert 0.91 < coverage(places) < 0.985
    one_after_another = {task.key: np.arange(5) + 5 * i for i, task in enumerate(tasks)}
    assert coverage(one_after_another) < 0.85
