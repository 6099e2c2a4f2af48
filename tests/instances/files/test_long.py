import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.instances.files.tables import delimited
from v2vmatch.instances.files.weight_tables import long

HEADER = "vehicle,subframe,subchannel,rate\n"
ROWS = "a,1,1,9\na,1,2,8\na,2,1,1\na,2,2,2.5\nb,2,1,3\nb,1,2,9\nb,1,1,8\n"
WEIGHTS = [[[9, 8], [1, 2.5]], [[8, 9], [3, -np.inf]]]


@pytest.fixture(autouse=True, params=["row by row", "in bulk"])
def either_parser(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(delimited, "BULK_BYTES", 0)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        "Rates of run 3\n\n" + HEADER + "\n,,,\n" + ROWS,
        HEADER + ",-,-,Mbit/s\n" + ROWS,
        "Vehicle ID,Sub-frame,SUBCHANNEL,Rate (Mbit/s)\n" + ROWS,
        "# " + HEADER + ROWS + "# b,2,2,7\n",
        (HEADER + ROWS).replace(",", " , "),
        (HEADER + ROWS).replace(",", "   "),
        (HEADER + ROWS).replace(",", ";").replace(".", ","),
        HEADER + ROWS.replace("b,1,1", '"b",1.0, 1'),
    ],
)
def test_an_absent_row_forbids_its_edge_in_any_dialect(saved, text):
    instance = vm.read_instance(saved(text))
    assert instance.weights.tolist() == WEIGHTS
    assert instance.labels == vm.Labels(("a", "b"), (1, 2), (1, 2))


@pytest.mark.parametrize("delimiter", [", ", ";", "\t"])
def test_spaces_in_names_and_decimal_commas_do_not_pass_for_delimiters(saved, delimiter):
    rows = [HEADER.strip().split(","), *([f"bus {i}", "sf1", "ch1", f"{i}.5"] for i in (7, 8, 9))]
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    instance = vm.read_instance(saved(text if "," in delimiter else text.replace(".", ",")))
    assert instance.weights.ravel().tolist() == [7.5, 8.5, 9.5]


def test_numbered_subframes_are_sorted_as_numbers(saved):
    instance = vm.read_instance(saved("cost,subframe,vehicle\n5,10,a\n7,9,a\n"))
    assert (instance.labels.subframe, instance.weights.ravel().tolist()) == ((9, 10), [7, 5])
    assert instance.sense == "min"


@pytest.mark.parametrize(
    ("heading", "cell", "options", "rate"),
    [
        ("sinr", 3, {}, 2.52e6),
        ("sinr", 7, {"bandwidth": 10}, 30),
        ("SINR (dB)", 0, {}, 1.26e6),
        ("SINR [in dB]", 0, {}, 1.26e6),
        ("sinr", 0, {"values": "sinr_db"}, 1.26e6),
        ("snr", 3, {"values": "sinr"}, 2.52e6),
    ],
)
def test_sinr_becomes_a_rate(saved, heading, cell, options, rate):
    path = saved(f"vehicle,subframe,subchannel,{heading}\na,0,0,{cell}\n")
    assert vm.read_instance(path, **options).weights.item() == pytest.approx(rate, rel=1e-15)


def test_a_vehicle_may_stand_in_two_clusters(saved):
    text = "vehicle,subframe,rate,cluster\na,0,5,N\nb,0,3,N\nb,1,4,N\nb,0,3,E\nc,1,2,E\n"
    instance = vm.read_instance(saved(text))
    assert (instance.clusters, instance.labels.cluster) == (((0, 1), (1, 2)), ("N", "E"))
    assert instance.weights[1].ravel().tolist() == [3, 4]


def test_a_long_table_without_a_header_is_not_taken_for_a_matrix(saved, refusal):
    path = saved(ROWS.replace("a", "1").replace("b", "2"))
    assert "--layout long" in refusal(path)
    assert vm.read_instance(path, layout="long").weights.tolist() == WEIGHTS


CLUSTERED = "vehicle,subframe,rate,cluster\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            HEADER + ROWS + "\na,1,2,8\n",
            'lines 3 and 10: vehicle "a", subframe "1", subchannel "2"',
        ),
        (HEADER + ROWS.replace("2.5", ""), 'line 5, column "rate": the cell is empty or NaN'),
        (HEADER + ROWS.replace("2.5", "x"), 'line 5, column "rate": "x" is not a number'),
        (HEADER + ROWS.replace("2.5", "2,5"), "line 5: there are 5 cells"),
        (HEADER + ROWS.replace("2.5", "9007199254740993"), "float64 cannot hold"),
        (HEADER + ROWS.replace("2.5", "-1e999"), "too large"),
        (HEADER + ROWS.replace("a,2,2", "a,,2"), "line 5: the subframe is empty"),
        (HEADER + ROWS.replace("a,2,2", "a,NA,2"), "line 5: the subframe is empty"),
        (HEADER + ROWS.replace("a,2,2", "a,#REF!,2"), "line 5: the subframe is empty"),
        (HEADER + ROWS + "b,2", "line 9: there are 2 cells"),
        (HEADER + "bus,0,0,5\nBus,1,0,3\n", '"bus" and "Bus" differ only in spelling'),
        (HEADER, "no vehicles"),
        ("subframe,subchannel,rate\n0,0,5\n", 'no column "vehicle"'),
        ("vehicle,subframe,rate,rate\na,0,5,3\n", "two columns"),
        ("vehicle,subframe,rate,sinr\na,0,5,3\n", "--values"),
        ("vehicle,subframe,speed\na,0,5\n", '"speed"'),
        ("vehicle,subframe,sinr\na,0,-5\n", "--values sinr_db"),
        (CLUSTERED + "a,0,5,N\na,0,6,E\n", "lines 2 and 3"),
        (CLUSTERED + "a,0,5,N\na,0,5,E\na,0,5,N\n", "lines 2 and 4"),
        (CLUSTERED + "a,0,5,east\nb,0,6,East.\n", "differ only in spelling"),
        (CLUSTERED + "a,0,5,N\nb,0,6,E\nc,0,6,N;E\n", "lists other clusters"),
    ],
)
def test_a_fault_names_its_lines(saved, refusal, text, words):
    assert words in refusal(saved(text))


def test_shuffled_rows_over_many_blocks_find_their_places(saved):
    rng = np.random.default_rng(0)
    weights = rng.random((300, 270, 2))
    rows = [f"{i},{a},{k},{w}\n" for (i, a, k), w in np.ndenumerate(weights)]
    path = saved(HEADER + "".join(rng.permutation(rows)))
    assert np.array_equal(vm.read_instance(path).weights, weights)


@pytest.mark.parametrize("last", [5000, 70_000, "spare"])
def test_a_label_of_another_kind_far_down_a_column_is_kept(saved, last):
    rows = "".join(f"a,{subframe},0,1\n" for subframe in [*range(1, 1200), last])
    assert vm.read_instance(saved(HEADER + rows)).labels.subframe[-1] == last


def test_few_rows_cannot_span_a_huge_array(saved, refusal):
    assert "limit" in refusal(saved(HEADER + "".join(f"{i},{i},{i},1\n" for i in range(700))))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_ordinary_large_files_never_go_row_by_row(saved, monkeypatch, end, encoding):
    monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    monkeypatch.delattr(long, "_row_by_row")
    text = ("Title\n\n" + HEADER + ROWS + ",,,\n").replace(",", ";").replace(".", ",")
    path = saved(text.replace("\n", end).encode(encoding))
    assert vm.read_instance(path).weights.tolist() == WEIGHTS
