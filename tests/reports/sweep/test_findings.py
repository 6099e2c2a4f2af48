"""What the analysis makes of records whose laws are known."""

from dataclasses import replace

import pytest

import v2vmatch as vm
from v2vmatch.bench.analysis.records.answers import Assurance
from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.reports.sweep.ranking import staircase

SIZES = (20, 40, 80, 160, 320)


def claim(analysis, name):
    return next(claim for claim in analysis.studies[0].claims if claim.name == name)


@pytest.mark.parametrize(("power", "verdict"), [(3, "confirmed"), (2, "refuted"), (4, "refuted")])
def test_the_verdict_follows_the_counts(run, analysed, power, verdict):
    records = [
        run("hungarian", n, 1e-9 * n**3, "machol-wien", counts={"assignment": n**power})
        for n in SIZES
    ]
    cubic = claim(analysed(records), "cubic")
    assert (cubic.verdict, cubic.verdict_by("time")) == (verdict, "confirmed")


@pytest.mark.parametrize(("power", "verdict"), [(0, "confirmed"), (1, "refuted")])
def test_an_assignment_that_grows_with_k_is_caught(run, analysed, power, verdict):
    ks = (1, 2, 4, 8, 16, 32, 64)
    records = [run("hungarian", 100, k=k, counts={"assignment": 500 * k**power}) for k in ks]
    assert claim(analysed(records), "flat").verdict == verdict


def test_times_overrule_a_count_that_is_a_formula(run, analysed):
    records = [run("hungarian", k=k, counts={"reduction": 100 * k}) for k in (1, 2, 4, 8, 16)]
    found = claim(analysed(records), "reduction-k")
    assert found.verdict == "refuted" != found.verdict_by("counts")


def test_one_family_refutes_but_one_with_too_few_sizes_does_not_count(run, analysed):
    square = [run("pulp", n, 1e-5 * n**2) for n in SIZES]
    short = [run("pulp", n, 1e-9 * n**4, "ties") for n in SIZES[:3]]
    steep = [run("pulp", n, 1e-10 * n**4, "ties") for n in SIZES]
    assert claim(analysed(short), "pulp").verdict is ClaimVerdict.INCONCLUSIVE
    assert claim(analysed(square + short), "pulp").verdict is ClaimVerdict.CONFIRMED
    assert claim(analysed(square + steep), "pulp").verdict is ClaimVerdict.REFUTED


def test_a_time_out_with_a_stored_time_is_still_no_timing(run, analysed):
    records = [run("cpsat", n, 1e-6 * n**3) for n in SIZES]
    records[-1] = replace(records[-1], total=10.01, standing="suboptimal", status="feasible")
    (curve,) = analysed(records).studies[0].curves
    assert (curve.timings[-1].seconds, curve.timings[-1].failure) == (None, "timeout")
    assert (curve.fit.exponent, curve.fit.censored) == (pytest.approx(3), (320,))


def test_a_median_does_not_come_from_the_lucky_seeds_alone(run, analysed):
    def median(*times):
        records = [run("pulp", 10, time, seed=seed) for seed, time in enumerate(times)]
        return analysed(records).studies[0].timings[0].seconds

    assert median(1, 3, 99) == 3
    assert median(1, 99, 99) is None


def test_the_reach_is_the_last_size_at_which_every_seed_fits_the_period(run, analysed):
    times = {
        (10, 0): 0.01,
        (10, 1): 0.02,
        (20, 0): 0.09,
        (20, 1): 0.1,
        (40, 0): 0.05,
        (40, 1): 0.11,
    }
    records = [run("pulp", n, time, seed=seed) for (n, seed), time in times.items()]
    (curve,) = analysed(records).studies[0].curves
    assert (curve.reach, curve.reach_is_open) == (20, False)
    assert analysed(records[:4]).studies[0].curves[0].reach_is_open


def test_shifted_means_match_a_calculation_by_hand(run, analysed):
    records = [run("auto", 10, 10e-6), run("auto", 20, 70e-6)]
    records += [run("scipy", 10, 80e-6), run("scipy", 20, 990e-6)]
    leader, second = analysed(records).studies[0].ranking
    assert (leader.solver, leader.mean) == ("auto", pytest.approx(30e-6))  # √(20·80) − 10
    assert second.mean == pytest.approx(290e-6)  # √(90·1000) − 10
    assert second.ratio.value == pytest.approx(29 / 3)


def test_a_solver_given_only_small_instances_does_not_lead_by_that(run, analysed):
    records = [run("auto", 10, 1e-4), run("auto", 1000, 5.0), run("pulp", 10, 1e-3)]
    leader, second = analysed(records).studies[0].ranking
    assert (leader.solver, second.instances) == ("auto", 1)
    assert second.ratio.value == pytest.approx(10)


def test_a_fast_wrong_answer_wins_nothing(run, analysed):
    records = [run("auto", 10, 1e-3), run("cheat", 10, 1e-6, standing="wrong")]
    leader, second = analysed(records).studies[0].ranking
    assert (leader.solver, second.solved, second.censored) == ("auto", 0, True)


def test_a_profile_holds_each_time_over_the_best_and_no_time_out(run, analysed):
    records = [run("pulp", 10, 1), run("pulp", 20, 6), run("pulp", 30, 99)]
    records += [run("cpsat", 10, 2), run("cpsat", 20, 2), run("cpsat", 30, 5)]
    (profile,) = analysed(records).studies[0].profiles
    assert profile.ratios == {"pulp": (1, 3), "cpsat": (1, 1, 2)}
    assert staircase(profile.ratios["pulp"], 3, 9) == ([1, 3, 9], [1 / 3, 2 / 3, 2 / 3])
    assert staircase(profile.ratios["cpsat"], 3, 9) == ([1, 2, 9], [2 / 3, 1, 1])
    assert staircase((), 3, 9) == ([1, 9], [0, 0])


def test_timings_of_two_machines_are_never_pooled(run, analysed, elsewhere):
    records = [run("auto", 10, 1.0, seed=seed) for seed in (0, 1)]
    records.append(run("auto", 10, 5.0, seed=2, machine=elsewhere))
    studies = analysed(records).studies
    assert [(s.conditions.machine.processor, s.timings[0].seconds) for s in studies] == [
        ("Test CPU", 1.0),
        ("Other CPU", 5.0),
    ]


@pytest.mark.parametrize("other", [{"threads": 2}, {"jobs": 2}, {"time_limit": 5.0}])
def test_timings_under_other_conditions_are_never_pooled(run, analysed, other):
    assert len(analysed([run("auto"), run("auto", seed=1, **other)]).studies) == 2


def test_two_versions_of_a_solver_get_two_names(run, analysed):
    timings = analysed([run("auto", 10, 1, version="1"), run("auto", 10, 2)]).studies[0].timings
    assert {t.solver: t.seconds for t in timings} == {"auto (2)": 1, "auto": 2}


def test_two_files_of_one_name_stay_apart(run, analysed):
    records = [run("auto", family="a.csv", recipe=None, digest=d) for d in ("111111", "222222")]
    families = {record.family for record in analysed(records).records}
    assert families == {"a.csv (file 111111)", "a.csv (file 222222)"}


def test_a_third_partys_heuristic_is_timed_but_not_ranked_as_exact(run, analysed):
    mine = run("mine", 10, 1e-6, status="feasible", standing="suboptimal", relative_gap=0.1)
    analysis = analysed([run("auto"), mine])
    assert [rank.solver for rank in analysis.studies[0].ranking] == ["auto"]
    assert analysis.studies[0].timings[1].seconds == 1e-6
    assert analysis.instances[0].shortfalls["mine"].proven == 0.1


@pytest.mark.parametrize(
    ("standings", "assurance"),
    [
        (("exact", "bounded"), Assurance.CERTIFICATE),
        (("agrees", "agrees"), Assurance.AGREEMENT),
        (("bounded",), Assurance.BOUND),
        (("bounded", "rounding"), Assurance.BOUND),  # near another answer, not near the bound
        (("infeasible",), Assurance.NONE),
        (("infeasible", "infeasible"), Assurance.AGREEMENT),
        (("wrong",), Assurance.NONE),
    ],
)
def test_with_overlap_nothing_passes_for_more_than_it_is(run, analysed, standings, assurance):
    records = [
        run(solver, family="ring", overlap=0.5, standing=standing, gap=5.0, relative_gap=0.005)
        for solver, standing in zip(("pulp", "cpsat"), standings, strict=False)
    ]
    assert analysed(records).instances[0].assurance is assurance


def test_a_heuristics_gap_to_the_bound_is_kept_apart_from_that_to_the_optimum(run, analysed):
    ring = {"family": "ring", "overlap": 0.5}
    records = [run(s, standing="agrees", relative_gap=0.01, **ring) for s in ("pulp", "cpsat")]
    records.append(
        run("lagrangian", standing="bounded", objective=980.0, relative_gap=0.03, **ring)
    )
    (instance,) = analysed(records).instances
    assert instance.gap == 0.01
    assert instance.shortfalls["lagrangian"] == (0.03, pytest.approx(0.02))


def sweep(run, solver, factor, **fields):
    return [run(solver, n, 1e-6 * n * factor * (1 + n % 3 / 50 * factor), **fields) for n in SIZES]


@pytest.mark.parametrize(
    ("factor", "verdict"), [(2, "slower"), (0.5, "faster"), (1.05, "no clear change")]
)
def test_a_later_sweep_is_compared_and_replaces_the_earlier(run, analysed, factor, verdict):
    after = sweep(run, "auto", factor)
    analysis = analysed(sweep(run, "auto", 1), after)
    (change,) = analysis.comparisons[0].changes
    assert (change.verdict, change.ratio.value) == (verdict, pytest.approx(factor, rel=0.05))
    assert [replace(record, back_end="") for record in analysis.records] == after


@pytest.mark.parametrize(
    ("factors", "regressed"),
    [((8, 40), True), ((1, 1, 1, 1, 1, 1, 40), True), ((40, 0.01), True), ((1.5, 0.8), False)],
)
def test_a_great_slowdown_is_flagged_however_unevenly_it_falls(run, analysed, factors, regressed):
    before = [run("auto", seed=seed) for seed in range(len(factors))]
    after = [run("auto", total=1e-3 * factor, seed=seed) for seed, factor in enumerate(factors)]
    assert analysed(before, after).comparisons[0].regressed == ["auto"] * regressed


def test_a_sweep_without_cpu_times_is_compared_on_the_wall_clock(run, analysed):
    (change,) = analysed([run("auto")], [run("auto", cpu=1e-4)]).comparisons[0].changes
    assert change.ratio.value == pytest.approx(1)


def test_another_machine_gets_no_verdict_and_both_are_kept(run, analysed, elsewhere):
    analysis = analysed(sweep(run, "auto", 1), sweep(run, "auto", 3, machine=elsewhere))
    assert [change.verdict for change in analysis.comparisons[0].changes] == ["not comparable"]
    assert (len(analysis.studies), analysis.comparisons[0].regressed) == (2, [])


def test_a_lost_answer_is_a_regression(run, analysed):
    (comparison,) = analysed([run("pulp")], [run("pulp", outcome=Outcome.CRASH)]).comparisons
    assert comparison.regressed == ["pulp"]


def test_a_time_out_under_a_shorter_limit_is_no_regression(run, analysed):
    after = run("pulp", outcome=Outcome.TIMEOUT, time_limit=1.0)
    assert analysed([run("pulp", 10, 5.0)], [after]).comparisons[0].regressed == []
    assert analysed([run("pulp", 10, 0.5)], [after]).comparisons[0].regressed == ["pulp"]


def test_other_weights_from_one_recipe_are_not_compared(run, analysed):
    analysis = analysed([run("auto")], [run("auto", digest="other")])
    assert not analysis.comparisons
    assert "no run in common" in analysis.notes[0]


def test_a_solver_on_other_threads_is_said_to_be_left_out_of_the_ranking(run, analysed):
    (note,) = analysed([run("highs"), run("pulp"), run("cpsat[threads=2]", threads=2)]).notes
    assert note.endswith("left out of the ranking: cpsat[threads=2].")


def test_a_seed_that_is_wrong_at_every_size_leaves_the_others_a_fit_and_a_page(
    run, folder, tmp_path
):
    records = [run("hungarian", n, 1e-9 * n**2) for n in SIZES]
    records += [run("hungarian", n, seed=1, standing="wrong") for n in SIZES]
    page = vm.report(folder(records), tmp_path / "report")
    assert "No: 5 wrong answers" in page.read_text(encoding="utf-8")
