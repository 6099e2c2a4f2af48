"""Results as data frames in the user's labels, and frames as input."""

from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import v2vmatch as vm


@pytest.fixture
def table():
    """Counted from 1. Vehicle i is best off in subframe 4 − i, on subchannel 2."""
    rows = [
        (i, a, k, 10.0 * (i + a == 4) + k) for i in (1, 2, 3) for a in (1, 2, 3) for k in (1, 2)
    ]
    return pd.DataFrame(rows, columns=["vehicle", "subframe", "subchannel", "rate"])


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"solver": "cpsat"}, {"partial": True}])
def test_a_result_merges_onto_the_table_that_it_came_from(table, options):
    frame = vm.solve(table, **options).to_frame()
    assert frame.values.tolist() == [[1, 3, 2, 12], [2, 2, 2, 12], [3, 1, 2, 12]]
    assert frame.merge(table).rate.tolist() == [12, 12, 12]


def test_a_bare_array_gives_indices_and_no_allocation_gives_no_rows():
    frame = vm.solve(np.array([[1.0, 5], [5, 1]])).to_frame()
    assert frame.to_dict("list") == {"vehicle": [0, 1], "subframe": [1, 0], "subchannel": [0, 0]}
    impossible = vm.solve([[1], [2]])
    assert impossible.to_frame().empty
    assert repr(impossible).startswith("Result: infeasible")


def test_an_unserved_vehicle_has_missing_values_and_its_frame_verifies(table):
    jam = table[(table.subframe > 1) & (table.subchannel == 2)]
    frame = vm.solve(jam, partial=True).to_frame()
    assert frame.subframe.tolist() == [3, 2, pd.NA]
    assert vm.verify(jam, frame, partial=True).optimal
    assert not vm.verify(jam, frame).feasible


def test_a_frame_is_verified_by_its_labels_in_any_order(table):
    mine = pd.DataFrame({"subchannel": [2, 2, 2], "vehicle": [3, 1, 2], "subframe": [1, 3, 2]})
    assert vm.verify(table, mine).optimal
    assert vm.verify(table, mine.set_index("vehicle")).optimal
    assert vm.verify(table, mine.assign(subchannel=1)).gap == 3
    assert not vm.verify(table, mine.assign(subframe=1)).feasible
    with pytest.raises(vm.InputError, match='row 0: the instance has no subframe "0"'):
        vm.verify(table, mine.assign(subframe=[0, 2, 1]))
    with pytest.raises(vm.InputError, match='no column "subchannel"'):
        vm.verify(table, mine.drop(columns="subchannel"))


def test_counting_from_1_on_bare_weights_is_said():
    with pytest.warns(UserWarning, match="count from 1"):
        verdict = vm.verify(np.eye(2), pd.DataFrame({"vehicle": [1, 2], "subframe": [1, 2]}))
    assert verdict.objective == 2


def test_a_comparison_has_a_row_for_each_solver_and_labelled_results(table):
    comparison = vm.compare(table, ["hungarian", "scipy"])
    frame = comparison.to_frame()
    assert frame[["solver", "objective", "standing"]].values.tolist() == [
        ["hungarian", 36, "exact"],
        ["scipy", 36, "exact"],
    ]
    assert comparison.results["scipy"].to_frame().subframe.tolist() == [3, 2, 1]
    assert len(repr(comparison).splitlines()) == 4


def test_a_large_result_prints_in_a_few_lines_and_names_stay_text_in_html():
    names = ("<b>$x$", *(f"car{i}" for i in range(299)))
    result = vm.solve(vm.Instance(np.eye(300), labels=vm.Labels(vehicle=names)))
    assert len(repr(result).splitlines()) < 12
    assert "&lt;b&gt;$x$" in result._repr_html_()


def test_plot_draws_what_the_command_draws(table, cli, tmp_path):
    from v2vmatch.reports.style import encode

    table.to_csv(tmp_path / "w.csv", index=False)
    cli("solve", tmp_path / "w.csv", "--plot", tmp_path / "w.svg")
    result = vm.solve(table, exact=True)
    assert encode(vm.plot(table, result))["svg"] == (tmp_path / "w.svg").read_bytes()
    for allocation in (result.allocation, result.to_frame()):
        texts = vm.plot(table, allocation).axes[0].texts
        assert {t.get_text(): t.get_position()[0] for t in texts} == {"1": 2, "2": 1, "3": 0}


@pytest.mark.parametrize(
    ("allocation", "words"),
    [
        (vm.Allocation([0], [0]), "has 1 vehicles"),
        (vm.Allocation([0, 2], [0, 0]), "No such resource"),
        (vm.Allocation([-1, -1], [0, 0]), "nothing to draw"),
        (vm.Result(vm.Status.TIMEOUT), "has none"),
        ("grid", "give an Allocation"),
    ],
)
def test_what_cannot_be_drawn_is_refused(allocation, words):
    with pytest.raises(vm.InputError, match=words):
        vm.plot(np.eye(2), allocation)


def test_the_version_is_the_installed_one():
    assert vm.__version__ == metadata.version("v2vmatch")
    assert not hasattr(vm, "solv")


@pytest.mark.parametrize(
    "labels",
    [
        ["1", "2", "3"],
        [0.001, 0.002, 0.003],
        [" a", "b ", "c  d"],
        [1, "b", 2**60],
        list(pd.date_range("2020", periods=3, freq="ms")),
        list(pd.to_timedelta([1, 2, 3], unit="ms")),
    ],
    ids=str,
)
@pytest.mark.parametrize("axis", ["vehicle", "subframe", "subchannel"])
def test_labels_come_back_as_the_frame_had_them(table, labels, axis):
    table[axis] = pd.Series([labels[n - 1] for n in table[axis]])
    frame = vm.solve(table).to_frame()
    assert frame.merge(table).rate.tolist() == [12, 12, 12]
    assert vm.verify(table, frame).optimal


def test_a_wide_frame_keeps_its_texts_and_a_vehicle_left_out_keeps_the_types():
    wide = pd.DataFrame([[1.0, 5], [5, 1], [0, 0]], index=["0", "1", "2"], columns=["7", "8"])
    frame = vm.solve(wide, partial=True).to_frame().fillna({"subframe": "none"})
    assert frame[["vehicle", "subframe"]].values.tolist() == [["0", "8"], ["1", "7"], ["2", "none"]]


@pytest.mark.parametrize("subframes", [2, 600])
def test_a_frame_keeps_the_weights_of_the_time_of_the_solve(subframes):
    weights = np.zeros((2, subframes, 1))
    weights[0, 1], weights[1, 0] = 5, 7
    result = vm.solve(vm.Instance(weights))
    weights[:] = 0
    assert result.to_frame()["weight"].tolist() == [5, 7]
