import shutil
from dataclasses import replace

import pytest

from v2vmatch.bench.roads.records import ReceptionCounts
from v2vmatch.bench.roads.store import read_simulation
from v2vmatch.reports.roads import findings
from v2vmatch.reports.roads.report import road_report
from v2vmatch.reports.roads.tables import reception


@pytest.fixture
def run(root, tmp_path):
    shutil.copy(root / "tests/samples/simulation-1.json", tmp_path / "simulation.json")
    return read_simulation(tmp_path)


def delivering(outcome, received):
    """The outcome with so many of 1000 messages received in each stretch."""
    return replace(
        outcome,
        stretches=tuple(ReceptionCounts(count, 0, 1000 - count, 0) for count in received),
        within_reach=ReceptionCounts(sum(received), 0, 1000 * len(received) - sum(received), 0),
    )


def contest(run, solver, baselines):
    first, *others = run.outcomes
    outcomes = delivering(first, solver), *(delivering(other, baselines) for other in others)
    return replace(run, outcomes=outcomes)


@pytest.mark.parametrize(
    ("solver", "baselines", "headline"),
    [
        ([900, 902, 901], [950, 951, 952], "Not in this run"),
        ([950, 951, 952], [900, 902, 901], "Yes, in this run"),
        ([900, 950], [950, 900], "It is a tie"),
    ],
)
def test_the_report_says_whether_the_best_sum_rate_is_received_best(
    run, solver, baselines, headline
):
    assert findings.sum_rate_answer(contest(run, solver, baselines)).headline == headline


@pytest.mark.parametrize(
    ("solver", "headline"),
    [
        ([950, 951, 952], "auto, in this run"),
        ([800, 800, 800], "It is a tie"),
    ],
)
def test_the_report_opens_with_who_delivers_most(run, solver, headline):
    first = findings.answers(contest(run, solver, [900, 902, 901]))[0]
    assert first.headline == headline
    assert ("It knows this period's fading" in first.detail) == headline.startswith("auto")


@pytest.mark.parametrize(
    ("expected", "headline"),
    [
        (950.0, "At most 2.0% of messages"),
        (969.99999, "At most 0.00010% of messages"),
        (970.0, "Nothing"),
    ],
)
def test_the_distance_to_the_bound_is_a_share_of_all_messages(run, expected, headline):
    totals = replace(delivering(run.outcomes[0], [900]), expected_receptions=expected)
    answer = findings.bound_answer(replace(run, outcomes=(totals,), reception_bound=970.0))
    assert answer.headline == headline


def test_conflicts_on_the_air_are_named(run):
    crowded = replace(run.outcomes[1], scheduler="mode4", kind="mode4", conflicts=12)
    assert (
        findings.proof_answer(replace(run, outcomes=(crowded,))).headline == "Conflicts from mode4"
    )
    both = findings.proof_answer(replace(run, outcomes=(run.outcomes[0], crowded)))
    assert both.headline == "auto is conflict-free, and optimal for its own weights"
    assert "12 from mode4" in both.detail


def test_a_record_of_format_1_has_a_report_without_the_newer_metrics(run):
    names = {getattr(block, "name", None) for block in road_report(run).blocks}
    assert {"schedulers", "reception"} < names
    assert "freshness" not in names


def test_one_run_shows_no_interval_however_steady_its_periods(run):
    table = reception(contest(run, [910, 910, 910], [900, 900, 900]))
    assert table.rows[1][-1].text == "1.0"


def with_solver(run, **changes):
    return replace(run, outcomes=(replace(run.outcomes[0], **changes), *run.outcomes[1:]))


def test_a_gap_in_one_period_is_not_called_optimal(run):
    assert findings.proof_answer(run).headline == "Conflict-free, and optimal for its own weights"
    answer = findings.proof_answer(with_solver(run, proven=3, worst_gap=0.002))
    assert answer.headline == "Conflict-free, within 0.20% of the optimum for its own weights"


def test_one_late_period_means_that_allocation_does_not_fit(run):
    assert findings.time_answer(with_solver(run, late=0)).headline == "Yes"
    assert (
        findings.time_answer(with_solver(run, late=1)).headline
        == "No, auto ran late in 1 of 4 periods"
    )


def test_a_ratio_is_100_percent_only_if_nothing_was_lost():
    assert [findings.ratio_text(ratio) for ratio in (0.9999999, 1)] == ["99.99%", "100.00%"]


def test_the_table_splits_losses_by_cause(run):
    row = reception(with_solver(run, within_reach=ReceptionCounts(90, 1, 6, 3))).rows[0]
    assert [cell.value for cell in row[1:5]] == [0.9, 0.01, 0.06, 0.03]
    assert row[5] == 7
