"""Tables that pandas, R and Excel have reshaped."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import v2vmatch as vm

W = np.random.default_rng(1).integers(8, 900, (3, 4, 2)) / 8
AXES = ["vehicle", "subframe", "subchannel"]
LONG = pd.DataFrame(
    [(i + 1, a + 1, k + 1, w) for (i, a, k), w in np.ndenumerate(W)], columns=[*AXES, "rate"]
)
SINGLE = LONG[LONG.subchannel == 1].drop(columns="subchannel")


@pytest.fixture(params=["csv", "xlsx", "frame"])
def stored(request, tmp_path):
    def store(frame):
        if request.param == "frame":
            return frame
        path = tmp_path / f"pivot.{request.param}"
        (frame.to_csv if request.param == "csv" else frame.to_excel)(path)
        return path

    return store


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (LONG.pivot(index="vehicle", columns=AXES[1:], values="rate"), W),
        (LONG.pivot(index="vehicle", columns=AXES[1:]), W),
        (LONG.pivot(index="vehicle", columns=AXES[:0:-1], values="rate"), W),
        (LONG.pivot(index="vehicle", columns=AXES[:0:-1]), W),
        (SINGLE.pivot(index="vehicle", columns="subframe", values="rate"), W[:, :, :1]),
        (SINGLE.pivot_table(index="vehicle", columns="subframe"), W[:, :, :1]),
        (LONG.groupby(AXES).mean(), W),
    ],
)
def test_a_reshaped_frame_keeps_its_weights_and_vehicles(stored, frame, expected):
    instance = vm.read_instance(stored(frame))
    assert np.array_equal(instance.weights, expected)
    assert instance.labels.vehicle == (1, 2, 3)


def test_a_pivot_with_a_row_a_subframe_is_not_taken_for_vehicles(stored, refusal):
    frame = SINGLE.pivot(index="subframe", columns="vehicle", values="rate")
    assert "Transpose" in refusal(stored(frame))


def test_subchannels_as_the_columns_of_a_long_table_get_a_way_out(stored, refusal):
    frame = LONG.pivot(index=AXES[:2], columns="subchannel", values="rate")
    assert "give each edge a row" in refusal(stored(frame))


def test_subframe_in_the_corner_may_head_the_row(saved):
    named, numbered = "subframe,1,2\na,5,3\nb,2,8\n", "subframe,1,2\n7,5,3\n9,2,8\n"
    assert vm.read_instance(saved(named)).labels.vehicle == ("a", "b")
    assert vm.read_instance(saved(numbered), names=True).labels.vehicle == (7, 9)


def test_excels_pivot_table_is_read_without_its_totals_only(saved, refusal):
    text = "Sum of rate,Column Labels,,\nRow Labels,1,2,3\n1,5,3,8\n2,2,9,4\n"
    assert vm.read_instance(saved(text)).weights[:, :, 0].tolist() == [[5, 3, 8], [2, 9, 4]]
    assert '"Grand Total" does not look' in refusal(saved(text.replace(",3\n", ",Grand Total\n")))


def test_a_heading_merged_over_the_units_stands_once(tmp_path):
    book = openpyxl.Workbook()
    for row in (["vehicle", "subframe", "rate"], [None, None, "[bit/s]"], ["a", 0, 5]):
        book.active.append(row)
    book.active.merge_cells("A1:A2")
    book.save(tmp_path / "merged.xlsx")
    assert vm.read_instance(tmp_path / "merged.xlsx").weights.tolist() == [[[5]]]


def test_a_melted_table_is_named_and_its_row_numbers_are_no_vehicles(saved, refusal):
    path = saved('"","Var1","Var2","value"\n"1",1,1,5\n"2",2,1,2\n"3",1,2,3\n"4",2,2,9\n')
    assert "melted" in refusal(path)
    assert vm.read_instance(path, layout="long").weights.tolist() == [[[5], [3]], [[2], [9]]]
