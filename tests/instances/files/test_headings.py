"""Headings, units, size lines and remarks: what stands around the weights decides their meaning."""

import csv
import re
from itertools import permutations

import numpy as np
import openpyxl
import pandas as pd
import pytest

import v2vmatch as vm
from v2vmatch.instances.files.formats.reading import read
from v2vmatch.instances.files.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NO = -np.inf
GRID = [[[9, 8], [1, 2]], [[8, 9], [3, 1]]]
SHUFFLED = "a,2,9,1,8\nb,1,8,3,9\n"
SQUARE = [[[9], [1]], [[8], [3]]]
DECIBELS = "a,30,20\nb,0,-30\n"
RATES = 1.26e6 * np.log2(1 + np.array([[[1000], [100]], [[1], [0.001]]]))


def typed(cell):
    return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell or None


def save_rows(path, rows):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([typed(str(cell)) for cell in row])
    book.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def table(request, tmp_path):
    return lambda text: save_rows(tmp_path / f"t.{request.param}", csv.reader(text.splitlines()))


@pytest.mark.parametrize(
    "header",
    [
        "vehicle,sf2_ch2,sf1_ch1,sf2_ch1,sf1_ch2",
        "vehicle,ch1_sf1,ch0_sf0,ch0_sf1,ch1_sf0",
        "Car,SF10CH2,sf09-ch1,Subframe 10 / Sub-channel 1,rate_sf9_ch2 (Mbit/s)",
        "vehicle,sf2_2,sf1_1,sf2_1,sf1_2",
        ",sf2,sf1,sf2,sf1\nFahrzeug,2,1,1,2",
        "vehicle,t2f2,t1f1,t2f1,t1f2",
        "vehicle,day2 ch2,day1 ch1,day2 ch1,day1 ch2",
        ",sf2,sf1,sf2,sf1\nvehicle,ch2,ch1,ch1,ch2",
        "vehicle,ch2,ch1,,ch2\n,sf2,sf1,sf2,sf1",
        "Rates\nvehicle,sf2,sf1,sf2,sf1\n,2,1,1,2\nunit,bit/s,bit/s,bit/s,bit/s",
        "subchannel,2,1,1,2\nsubframe,2,1,2,1",
        "Slot,7,5,7,5\nChannel,30,20,20,30\nvehicle,,,,",
        ",1,0,1,0\n,1,0,0,1",
    ],
)
def test_headings_decide_where_a_column_goes(table, header):
    assert vm.read_instance(table(f"{header}\n{SHUFFLED}")).weights.tolist() == GRID


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("vehicle,sf1_ch1,sf1_ch2,sf2_ch1\na,9,8,1", [[[9, 8], [1, NO]]]),
        (",sf1,,sf2\nvehicle,ch1,ch2,ch2\na,9,8,1", [[[9, 8], [NO, 1]]]),
        ("id,slot A chA,slot B chA,slot A chB\na,9,1,8", [[[9, 8], [1, NO]]]),
        ("sf1,,sf2\n0,1,1\n9,8,1\n7,6,5", [[[9, 8], [NO, 1]], [[7, 6], [NO, 5]]]),
        (",sf1,,sf2\n,ch1,ch2,ch3\na,9,8,1", [[[9, 8, NO], [NO, NO, 1]]]),
    ],
)
def test_a_pair_without_a_column_is_forbidden_with_a_note(table, text, weights):
    found = read(table(text), ReadOptions())
    assert found.instance.weights.tolist() == weights
    assert "Absent columns forbid" in " ".join(found.notes)
    costs = vm.read_instance(table(text), sense="min").weights
    assert np.array_equal(costs, np.abs(weights))


def test_the_subchannels_of_a_single_subframe_are_no_subframes(table):
    for header in ("vehicle,sf1_ch1,sf1_ch2", ",sf1,\nvehicle,ch1,ch2"):
        assert vm.read_instance(table(f"{header}\na,9,8")).weights.tolist() == [[[9, 8]]]


def test_headings_merged_across_and_down_are_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["Vehicle ID", "Subframe 1", *[None] * 3, "Subframe 2", *[None] * 3, "Notes"]
    )
    book.active.append([None, 1, 2, 3, 4, 1, 2, 3, 4])
    book.active.append([17, 5, 3, 8, 1, 2, 9, 4, 7, "new"])
    for cells in ("A1:A2", "B1:E1", "F1:I1", "J1:J2"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "merged.xlsx")
    instance = vm.read_instance(tmp_path / "merged.xlsx")
    assert instance.weights.tolist() == [[[5, 3, 8, 1], [2, 9, 4, 7]]]
    assert instance.labels == vm.Labels((17,), ("Subframe 1", "Subframe 2"), (1, 2, 3, 4))


@pytest.mark.parametrize(
    "text",
    [
        "vehicle,sf1,sf2\n,dB,dB\n" + DECIBELS,
        "vehicle,1,2\nUnit,[dB],[dB]\n" + DECIBELS,
        ",0,1\n,dB,dB\n0,30,20\n1,0,-30",
        ",SINR in dB,\nvehicle,sf1,sf2\n" + DECIBELS,
        "vehicle,sf1 (dB),sf2 (dB)\n" + DECIBELS,
        "vehicle,sinr_db_sf1_ch1,sinr_db_sf2_ch1\n" + DECIBELS,
        "SINR [dB],sf1,sf2\n" + DECIBELS,
        "SINR (dB)\n" + DECIBELS,
        "# all values in dB\n" + DECIBELS,
        "vehicle,sf1,sf2,unit\n" + DECIBELS.replace("\n", ",dB\n"),
        "vehicle,subframe,sinr\nname,index,dB\na,1,30\na,2,20\nb,1,0\nb,2,-30",
        "SINR in dB\nvehicle,subframe,sinr\na,1,30\na,2,20\nb,1,0\nb,2,-30",
        "vehicle,sf1,sf2\n,linear SINR,linear SINR\na,1000,100\nb,1,0.001",
    ],
)
def test_a_stated_unit_is_used_and_the_flag_beats_it(table, text):
    path = table(text)
    assert vm.read_instance(path).weights == pytest.approx(RATES)
    assert vm.read_instance(path, values="weight").weights[1, 0, 0] in (0, 1)


@pytest.mark.parametrize(
    "title",
    ["Noise figure (dB),9", "Power 23 dBm", "Linear assignment", "Rates from SINR", "K = 1"],
)
def test_a_title_that_changes_nothing_is_left_out(saved, title):
    instance = vm.read_instance(saved(f"{title}\nvehicle,sf1,sf2\na,9,1\nb,8,3\n"))
    assert (instance.weights.tolist(), instance.sense) == (SQUARE, "max")


def test_costs_are_minimized_unless_the_user_says_otherwise(table):
    path = table("Cost matrix\nvehicle,sf1,sf2\na,9,1\nb,8,3\n")
    assert [vm.read_instance(path, sense=s).sense for s in (None, "max")] == ["min", "max"]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("2 2\n9 1\n8 3\n", SQUARE),
        ("Rates\n2,2\na,9,1\nb,8,3\n", SQUARE),
        ("2 2\nvehicle,sf1,sf2\na,9,1\nb,8,3\n", SQUARE),
        ("2,,\nvehicle,1,2\na,9,1\nb,8,3\n", SQUARE),
        ("2 2 # rows, columns\n9 1\n8 3\n", SQUARE),
        ("2 3\n9 1 4\n8 3 2\n", [[[9], [1], [4]], [[8], [3], [2]]]),
        ("3;2;\n9;1;4\n8;3;2\n", [[[9], [1], [4]], [[8], [3], [2]]]),
        ("2 2 2\n9 8 1 2\n8 9 3 1\n", GRID),
        ("2 x 2 x 2\n9,8,1,2\n8,9,3,1\n", GRID),
    ],
)
def test_a_size_line_is_no_vehicle(saved, text, weights):
    for missing in ("error", "forbid"):
        assert vm.read_instance(saved(text), missing=missing).weights.tolist() == weights


def test_a_size_line_that_may_be_a_vehicle_is_pointed_out(saved):
    with pytest.warns(UserWarning, match="gives the size.*--no-header"):
        vm.read_instance(saved("2 2\n9 1\n8 3\n"))
    assert vm.read_instance(saved("2 2\n9 1\n8 3\n"), header=False).vehicles == 3


@pytest.mark.parametrize(
    "text",
    [
        "vehicle,sf1,sf2,Remarks\na,9,1,checked\nb,8,3,",
        "vehicle,sf1,sf2,Remarks\na,9,1,2\nb,8,3",
        "vehicle,sf1,Status,sf2\na,9,,1\nb,8,see 3.1,3",
        "Comment,vehicle,sf1,sf2\n,a,9,1\nlate,b,8,3",
        "Notes,name,sf1,sf2\nnew,a,9,1\nlate,b,8,3",
        "car,type,sf1,sf2\na,bus,9,1\nb,bus,8,3",
        "vehicle,sf1,sf2,\na,9,1,checked\nb,8,3,",
        "vehicle,1,2,when\na,9,1,2024-05-01\nb,8,3,2024-05-02",
        "sf1,sf2,Remarks\na,9,1,checked\nb,8,3,late",
        "Car,1,2,Status\na,9,1,checked\nb,8,3,",
        "a,9,1,checked\nb,8,3,",
        "a,9,1\nb,8,3,checked",
    ],
)
def test_a_column_of_remarks_is_left_out_with_a_note(table, text):
    found = read(table(text), ReadOptions())
    assert found.instance.weights.tolist() == SQUARE
    assert found.instance.labels.vehicle == ("a", "b")
    assert "Columns left unread" in " ".join(found.notes)


FLAGS = {"--subchannels 2": {"subchannels": 2}, "--header": {"header": True}}
FLAGS |= {"--values sinr_db": {"values": "sinr_db"}, "--layout long": {"layout": "long"}}


@pytest.mark.parametrize(
    ("text", "advice", "weights"),
    [
        ("vehicle,2_2,1_1,2_1,1_2\n" + SHUFFLED, ["--subchannels 2"], GRID),
        ("vehicle,sf2_b,sf1_a,sf2_a,sf1_b\n" + SHUFFLED, ["--subchannels 2"], None),
        ("vehicle,sf1,sf2,sf1,sf2\na,9,1,8,2\nb,8,3,9,1", ["--subchannels 2"], GRID),
        ("K = 2\nvehicle,r3,r0,r2,r1\n" + SHUFFLED, ["--subchannels 2"], GRID),
        ("# 2 subchannels\n9,8,1,2\n8,9,3,1", ["--subchannels 2"], GRID),
        ("0,0,1,1\n0,1,0,1\n9,8,1,2\n8,9,3,1", ["--header"], GRID),
        ("2,3,1\n9,1,4\n8,3,2", ["--header"], [[[9], [1], [4]], [[8], [3], [2]]]),
        ("2,2,3\n1,1,9\n1,2,1\n2,1,8", ["--layout long", "--header"], [[[9], [1]], [[8], [NO]]]),
        ("SINR of run 3\n" + DECIBELS, ["--values sinr_db"], RATES),
        ("vehicle,sf1,sf2\n,dBm,dBm\n" + DECIBELS, ["--values sinr_db"], RATES),
        ("Path loss\nvehicle,sf1,sf2\n,dB,dB\n" + DECIBELS, ["--values sinr_db"], RATES),
        ("vehicle,subframe,rate\n,,dB\na,1,30\na,2,20", ["--values sinr_db"], RATES[:1]),
    ],
)
def test_the_advice_of_an_error_works(saved, refusal, text, advice, weights):
    options = {}
    for flag in advice:
        assert flag in refusal(saved(text), **options)
        options |= FLAGS[flag]
    instance = vm.read_instance(saved(text), **options)
    if weights is None:
        assert vm.solve(instance, "scipy").objective == 12
    else:
        assert instance.weights == pytest.approx(np.array(weights))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("vehicle,sf1_ch1,SF1 ch01\na,9,8", "two columns are subframe"),
        ("vehicle,sf1_ch1,sf1_ch2,sf2\na,9,8,1", '"sf2" does not name a subframe and a subchannel'),
        ("vehicle,sf1,speed\na,9,50", '"speed" does not look like a resource'),
        ("vehicle,sf2_ch1,sf1_ch2,sf1_ch1\na,9,,1", 'column "sf1_ch2": the cell is empty'),
        ("vehicle,sf1,sf2\n,Mbit/s,kbit/s\na,9,1", "one unit"),
        (",sf1,,sf2,\nvehicle,rate,sinr,rate,sinr\na,9,1,8,2", "one unit"),
        ("vehicle,sf1,sf2\na,9,x\nb,8,y", '"x" is not a number'),
        ("vehicle,mon,tue\na,9,1 dB\nb,8,3 dB", '"1 dB" is not a number'),
        ("a,9,1,speed,50\nb,8,3,speed,70", '"speed" is not a number'),
        ("resource,a,b\nsf1_ch1,9,8\nsf1_ch2,8,9", "Transpose"),
        ("%%MatrixMarket matrix array real general\n1 1\n9", "mmread"),
        ("vehicle,mon,tue\n" + "".join(f"v{i},9,x\n" for i in range(1000)) + "w,8,3", "of text"),
    ],
    ids=lambda value: value[:40],
)
def test_what_cannot_be_placed_is_refused(saved, refusal, text, words):
    assert words in refusal(saved(text))


SPELLINGS = [
    "sf{a}_ch{k}",
    "ch{k}-sf{a}",
    "Subframe {a}, Subchannel {k}",
    "({a}, {k})",
    "r{r}",
    "{r}",
]
LEVELS = [("sf{a}", "ch{k}"), ("ch{k}", "sf{a}"), ("{a}", "{k}"), ("Slot {a}", "{k}")]


def shuffled_rows(rng, weights):
    """The rows of a table that holds the weights, and how many of them are its header."""
    n, m, k = weights.shape
    first, form = int(rng.integers(2)), rng.integers(4)
    names = [f"car {i}" if rng.random() < 2 * first else str(i + 10) for i in range(n)]
    if not form:
        heads = [["vehicle", "subframe", "subchannel", "rate"]]
        body = [[names[i], a + first, c + first, w] for (i, a, c), w in np.ndenumerate(weights)]
    else:
        spelt = LEVELS[rng.integers(len(LEVELS))] if form == 1 else [rng.choice(SPELLINGS)]
        pairs = [{"a": a + first, "k": c + first, "r": a * k + c} for a, c in np.ndindex(m, k)]
        heads = [["", *(level.format(**pair) for pair in pairs)] for level in spelt]
        heads[rng.integers(len(heads))][0] = "vehicle"
        body = [[name, *row] for name, row in zip(names, weights.reshape(n, -1), strict=True)]
    if rng.random() < 0.4:
        heads = [[*row, ""] for row in heads]
        heads[-1][-1] = rng.choice(["Remarks", "state"])
        body = [[*row, rng.choice(["checked", ""]) if r else "new"] for r, row in enumerate(body)]
    order = rng.permutation(len(body[0]))
    order = order if rng.random() < 0.5 else [0, *order[order > 0]]
    rows = heads + [body[r] for r in rng.permutation(len(body))]
    return [[row[j] for j in order] for row in rows], len(heads)


def stored(folder, form, rows, levels):
    if form in ("csv", "xlsx"):
        return save_rows(folder / f"t.{form}", rows)
    columns = rows[0] if levels == 1 else pd.MultiIndex.from_arrays(rows[:2])
    frame = pd.DataFrame(rows[levels:], columns=columns)
    if form == "polars" and levels == 1:
        return pytest.importorskip("polars").from_pandas(frame)
    return frame


@pytest.mark.parametrize("form", ["csv", "xlsx", "pandas", "polars"])
def test_shuffled_columns_and_rows_give_the_same_optimum_or_an_error(tmp_path, form):
    rng, answers, trials = np.random.default_rng(12), 0, 20 if form == "xlsx" else 50
    for _ in range(trials):
        n, spare, k = rng.integers([1, 0, 1], [5, 3, 4]).tolist()
        weights = rng.integers(1, 30, (n, n + spare, k)) / rng.choice([1, 8])
        best = weights.max(axis=2)
        optimum = max(best[range(n), p].sum() for p in permutations(range(n + spare), n))
        rows, levels = shuffled_rows(rng, weights)
        told = any(re.fullmatch(r"r?\d+", cell) for cell in rows[0]) and levels == 1
        try:
            source = stored(tmp_path, form, rows, levels)
            instance = vm.read_instance(source, k if told or rng.random() < 0.5 else None)
        except vm.InputError:
            continue
        assert vm.solve(instance, "scipy").objective == optimum, rows
        answers += 1
    assert answers > 0.8 * trials


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("headings-out-of-order.csv", 12),
        ("headings-incomplete.csv", 12),
        ("units-row-db.csv", RATES[0, 0, 0] + RATES[1, 1, 0]),
        ("size-line.txt", 12),
        ("remarks-column.csv", 12),
        ("with-text-object.mat", 9),
    ],
)
def test_published_forms_give_their_optima(shared_file, name, optimum):
    instance = vm.read_instance(shared_file(f"inputs/{name}"))
    assert vm.solve(instance, "scipy").objective == pytest.approx(optimum)
