import numpy as np
import pytest

import v2vmatch as vm

WEIGHTS = [[52.5, 8, 40], [7.25, -np.inf, 1400]]
CLEAN = "vehicle,r0,r1,r2\nbus 7,52.5,8,40\nMüller,7.25,-Inf,1400\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)
RESAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1400", "1.400,0"),
    "quoted thousands": CLEAN.replace("1400", '"1,400"'),
    "Excel's hint": "sep=;\n" + GERMAN,
    "title": "Rates of run 3\n\n" + CLEAN,
    "padded title": "Rates,,,\n,,,\n" + CLEAN,
    "title with settings": "Rates\nBandwidth,1260000\n" + CLEAN,
    "title with commas": "Rates, north, day, dry\n" + CLEAN,
    "units": f"{HEADER}\n,Mbit/s,Mbit/s,Mbit/s\n{BODY}",
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "comments": f"# made by a script\n{CLEAN}# end\n",
    "typographic minus": CLEAN.replace("-Inf", "−∞"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "title above numbers": "rates,in,Mbit,north\nvehicle,1,2,3\n" + BODY,
    "setting above numbers": "Bandwidth,1260000\nvehicle,1,2,3\n" + BODY,
    "headings with brackets": "vehicle,rate (a),rate (b),rate (c)\n" + BODY,
    "index without a header": "0,bus 7,52.5,8,40\n1,Müller,7.25,-inf,1400\n",
    "names last": "r0,r1,r2,vehicle\n52.5,8,40,bus 7\n7.25,-inf,1400,Müller\n",
    "index, names and numbers": ",vehicle,0,1,2\n0,bus 7,52.5,8,40\n1,Müller,7.25,-inf,1400\n",
    "quoted in white space": '"bus 7"  52,5  8  40\nMüller  7,25  -inf  1400\n',
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(saved, form):
    instance = vm.read_instance(saved(RESAVED[form]))
    assert instance.weights[:, :, 0].tolist() == WEIGHTS
    assert instance.labels.vehicle == ("bus 7", "Müller")


def test_a_cyrillic_code_page_keeps_its_names(saved):
    names = ("Автобус первый", "Машина скорой помощи")
    path = saved(f"{names[0]},5,3\n{names[1]},2,7\n".encode("cp1251"))
    assert vm.read_instance(path).labels.vehicle == names
    assert vm.read_instance(path, encoding="cp1251").labels.vehicle == names


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n3,4\n",
        "9,8,1,2\n8,9,3,1\n",
        "1,2,3\n4,5,6\n7,8,9\n",
        "0,0,0\n0,1,2\n0,2,4\n",
        "1,1,1\n1,1,1\n1,1,1\n",
        "1,2,3\n4,5,6\n",
        "10,20\n30,40\n50,60\n",
        "1,2,3\n2,4,6\n",
        "0,0,0\n0,1,2\n0,2,4\n0,3,6\n",
        "0,1,2\n1,0,1\n2,1,0\n",
        "1,2,3,4\n2,3,4,1\n3,4,1,2\n4,1,2,3\n",
        "1,2,3\n3,1,5\n2,6,4\n",
        "1,5,3\n2,4,4\n",
        "10,20,30\n25,15,5\n40,10,20\n",
        "3,8,9,14,20,31\n1,5,22,23,40,41\n2,2,7,19,30,55\n",
        "5\n",
        "5,3,8\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*holds weights")
def test_small_typed_matrices_need_no_flag(saved, text):
    expected = [[float(cell) for cell in line.split(",")] for line in text.split()]
    assert vm.read_instance(saved(text)).weights[:, :, 0].tolist() == expected


ROWS = [[7, 3, 9, 4], [2, 8, 1, 6], [5, 9, 2, 2], [6, 1, 8, 3]]


def as_text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "labels",
    [[0, 1, 2, 3], [1, 2, 3, 4], [101, 102, 103, 104], [5, 10, 15, 20], [907, 311, 5120, 640]],
)
def test_numbers_that_may_be_labels_are_never_taken_silently(saved, refusal, labels):
    headed = saved(as_text([labels, *ROWS]))
    assert "--header or --no-header" in refusal(headed)
    assert vm.read_instance(headed, header=True).weights[:, :, 0].tolist() == ROWS
    assert vm.read_instance(headed, header=False).vehicles == 5
    named = saved(as_text([label, *row] for label, row in zip(labels, ROWS, strict=True)))
    assert "--names or --no-names" in refusal(named)
    assert vm.read_instance(named, names=True).weights[:, :, 0].tolist() == ROWS
    assert vm.read_instance(named, names=False).subframes == 5


@pytest.mark.parametrize("corner", ["vehicle", "ID", "", "Unnamed: 0", "UE id", "#"])
@pytest.mark.parametrize("headings", [["a", "b", "c", "d"], [1, 2, 3, 4]])
def test_a_heading_settles_a_column_of_numeric_ids(saved, corner, headings):
    ids = [12, 4, 9, 7]
    text = as_text([[corner, *headings], *([i, *row] for i, row in zip(ids, ROWS, strict=True))])
    instance = vm.read_instance(saved(text))
    assert instance.weights[:, :, 0].tolist() == ROWS
    assert (instance.labels.vehicle, instance.labels.subframe) == (tuple(ids), tuple(headings))


def test_headings_with_two_numbers_give_the_subchannels(saved):
    instance = vm.read_instance(saved("sf1_ch1,sf1_ch2,sf2_ch1,sf2_ch2\n9,8,1,2\n8,9,3,1\n"))
    assert instance.weights.tolist() == [[[9, 8], [1, 2]], [[8, 9], [3, 1]]]
    assert (instance.labels.subframe, instance.labels.subchannel) == (
        ("sf1", "sf2"),
        ("ch1", "ch2"),
    )


def test_a_cluster_column_is_no_resource(saved):
    instance = vm.read_instance(saved("vehicle,cluster,r0,r1\na,1,5,3\nb,2,4,7\nc,1,9,8\n"))
    assert instance.weights[:, :, 0].tolist() == [[5, 3], [4, 7], [9, 8]]
    assert instance.clusters == ((0, 2), (1,))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (CLEAN.replace(",8,", ",,"), {}, 'line 2, column "r1": the cell is empty or NaN'),
        ("5,3\n2,NaN\n", {}, "line 2, column 2: the cell is empty or NaN"),
        ("5,3,\n2,4,1\n", {}, "line 1, column 3: the cell is empty"),
        ("5,3,8\n2,4\n6,1,9\n", {"missing": "forbid"}, "line 2: the row has 2 cells"),
        ("5,3\n2,4,7\n6,1,9\n", {}, "line 1: the row has 2 cells"),
        ("a,3\nb,4,7\nc,1,9\n", {}, "line 1: the row has 2 cells"),
        ("5,x\n2,4\n", {}, '"x" is not a number'),
        ("5,3\nx,4\n7,1\n", {}, '"x" is not a number'),
        ("x,3\n5,4\n7,1\n", {}, "--header"),
        ("car,r0,r1\ncar1,x,y\ncar2,4,7\n", {}, 'line 2, column "r0": "x" is not a number'),
        ("id,r0,r1\nAnn,x,y\nBob,4,7\nCy,1,2\n", {}, 'line 2, column "r0": "x" is not a number'),
        ("r0,r1\n5,3,8,1\n", {}, "the header has 2"),
        ("0,0,1,2\n0,5,3,7\n1,2,8,1\n2,4,4,9\n", {}, "--header"),
        ("NaN,1,2\n1,5,3\n2,2,8\n", {"missing": "forbid"}, "--header"),
        ("plate,mon,tue\n17,5,3\n4,2,8\n", {}, "--names"),
        ("007,5,3\n012,2,8\n", {}, "--names"),
        ("Rates today\n5 3 7\n2 8 1\n", {}, "may be a title"),
        ("1,2,3\n4,5\n", {}, "equally long"),
        (HEADER, {}, "no vehicles"),
        ("5,3,8\n2,4,1\n", {"subchannels": 2}, "3 columns of weights are not divisible by 2"),
        ("5,9007199254740993\n", {}, "float64 cannot hold"),
        ("5,1e999\n", {}, "too large"),
        ("5,Inf\n", {}, "--minimize"),
        ("1.234;5\n7;2.500\n", {}, "--decimal"),
        ("1,5;5\n7;2.5\n", {}, "Use one mark"),
        (",5,3\n2,4,1\n7,9,8\n", {"missing": "forbid"}, "--no-header"),
        (CLEAN + "bus 7,1,2,3\n", {}, "lines 2 and 4"),
        (CLEAN + "Total,59.75,8,1440\n", {}, '"Total" does not look like a vehicle'),
        ("r0,r1,r2,speed\n5,3,8,50\n", {}, '"speed" does not look like a resource'),
        ("Fahrzeug,r0,r1\n17,5,3\n4,2,8\n", {}, "--names"),
        ("a1_b1,a1_b2,a2_b1,a2_b2\n9,8,1,2\n", {}, "--subchannels 2"),
        ("subframe,veh1,veh2\n0,5,3\n1,2,8\n", {}, "Transpose"),
        ('"a,5,3\nb,2,8\n', {}, "never closed"),
        ("Müller,5,3\n".encode() + "Bär,2,8\n".encode("cp1252"), {}, "--encoding"),
    ],
)
def test_a_fault_is_named_with_its_place_or_its_flag(saved, refusal, text, options, words):
    assert words in refusal(saved(text), **options)


def test_missing_forbid_takes_empty_cells_in_any_place(saved):
    instance = vm.read_instance(saved(",5.5,\nNA,,3\n2,#N/A,\n"), sense="min", missing="forbid")
    inf = np.inf
    assert instance.weights[:, :, 0].tolist() == [[inf, 5.5, inf], [inf, inf, 3], [2, inf, inf]]


def test_a_first_column_that_is_wholly_forbidden_keeps_its_place(saved):
    instance = vm.read_instance(saved(",5,3\n,2,8\n"), missing="forbid")
    assert instance.weights[0].ravel().tolist() == [-np.inf, 5, 3]


def test_a_vehicle_without_any_weight_is_not_taken_for_a_title(saved):
    path = saved("vehicle,r0,r1\nAnn,,\nBob,4,7\n")
    assert vm.read_instance(path, missing="forbid").labels.vehicle == ("Ann", "Bob")


def test_a_title_above_two_columns_is_no_header(saved):
    assert vm.read_instance(saved("2024-05-01\n5,3\n2,8\n")).weights.shape == (2, 2, 1)
    assert vm.read_instance(saved("2024\n5,3,7\n2,8,1\n"), header=True).weights.shape == (2, 3, 1)


def test_the_decimal_flag_settles_a_thousands_mark(saved):
    path = saved("1.234;5\n7;2.500\n")
    assert vm.read_instance(path, decimal=",").weights.ravel().tolist() == [1234, 5, 7, 2500]
    assert vm.read_instance(path, decimal=".").weights.ravel().tolist() == [1.234, 5, 7, 2.5]


def test_python_callers_are_warned_when_possible_ids_are_taken_for_weights(tmp_path):
    (path := tmp_path / "doubt.csv").write_text("1,7,3\n2,4,9\n3,8,5\n")
    with pytest.warns(UserWarning, match="first column .* holds weights"):
        assert vm.read_instance(path).weights.shape == (3, 3, 1)
