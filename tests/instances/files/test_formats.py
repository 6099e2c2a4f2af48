"""One instance in every form, each written without the code under test."""

import gzip
import io
import json
import pickle
import sys
from itertools import permutations

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

import v2vmatch as vm

W = np.random.default_rng(3).integers(50, 9000, (3, 4, 2)) / 8
W[1, 2, 0] = -np.inf
FLAT = W.reshape(3, 8)
BEST = max(sum(W[i, a].max() for i, a in enumerate(p)) for p in permutations(range(4), 3))
WIDE = pd.DataFrame(FLAT, ["bus 7", "Müller", "van"], [f"r{j}" for j in range(8)])
STACKED = WIDE.set_axis(
    pd.MultiIndex.from_product([range(4), range(2)], names=["subframe", "subchannel"]), axis=1
)
LONG = pd.DataFrame(
    [(WIDE.index[i], a + 1, k + 1, w) for (i, a, k), w in np.ndenumerate(W) if w > 0],
    columns=["Vehicle", "SUBFRAME", "Sub-channel", "rate"],
)


def save_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in variables.items():
            file[name] = np.asarray(array).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


FORMS = {
    "bare.csv": lambda p: np.savetxt(p, FLAT, delimiter=","),
    "spaces.txt": lambda p: np.savetxt(p, FLAT, header=" ".join(WIDE.columns)),
    "named.csv": WIDE.to_csv,
    "named.tsv": lambda p: WIDE.to_csv(p, sep="\t"),
    "header.csv": lambda p: WIDE.to_csv(p, index=False),
    "names.csv": lambda p: WIDE.to_csv(p, header=False),
    "r.csv": lambda p: WIDE.to_csv(p, index_label=False),
    "pandas.csv": pd.DataFrame(FLAT).to_csv,
    "pandas-no-index.csv": lambda p: pd.DataFrame(FLAT).to_csv(p, index=False),
    "pandas-twice.csv": WIDE.rename_axis("vehicle").reset_index().to_csv,
    "german.csv": lambda p: WIDE.to_csv(p, sep=";", decimal=",", encoding="cp1252"),
    "stacked.csv": STACKED.rename_axis("vehicle").to_csv,
    "stacked.xlsx": STACKED.to_excel,
    "wide.xlsx": WIDE.to_excel,
    "offset.xlsx": lambda p: WIDE.to_excel(p, startrow=3, startcol=2),
    "pandas.xlsx": pd.DataFrame(FLAT).to_excel,
    "long.csv": LONG.to_csv,
    "long.csv.gz": LONG.to_csv,
    "reordered.tsv": lambda p: LONG.iloc[:, ::-1].to_csv(p, sep="\t", encoding="utf-16"),
    "long.xlsx": LONG.to_excel,
    "w.npy": lambda p: np.save(p, W),
    "fortran.npy": lambda p: np.save(p, np.asfortranarray(W).astype(">f4")),
    "w.npz": lambda p: np.savez_compressed(p, W=W, seed=3),
    "v4.mat": lambda p: savemat(p, {"W": FLAT}, format="4"),
    "v7.mat": lambda p: savemat(p, {"W": W, "K": 2, "note": "x"}, do_compression=True),
    "v73.mat": lambda p: save_v73(p, W=W, K=[[2]]),
    "w.json": lambda p: p.write_text(json.dumps({"weights": W.tolist()})),
    "null.json": lambda p: p.write_text(json.dumps(W.tolist()).replace("-Infinity", "null")),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_weights_and_optimum(tmp_path, name):
    FORMS[name](tmp_path / name)
    instance = vm.read_instance(tmp_path / name, subchannels=2)
    assert np.array_equal(instance.weights, W)
    assert vm.solve(instance, "scipy").objective == BEST


@pytest.mark.parametrize("name", ["named.csv", "long.xlsx", "w.npz", "v73.mat", "w.json"])
def test_gzip_on_standard_input_needs_no_ending(tmp_path, monkeypatch, name):
    FORMS[name](tmp_path / name)
    packed = io.BytesIO(gzip.compress((tmp_path / name).read_bytes()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    assert np.array_equal(vm.read_instance("-", 2).weights, W)


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        STACKED,
        WIDE.reset_index(),
        pd.DataFrame(FLAT),
        WIDE.astype("Float32"),
        LONG,
        LONG.set_index(["Vehicle", "SUBFRAME"]),
        LONG.astype({"Vehicle": "category", "rate": str}),
        LONG.set_axis(LONG.index * 3),
    ],
)
def test_a_dataframe_reads_like_its_file(frame):
    assert np.array_equal(vm.read_instance(frame, 2).weights, W)


def test_reading_leaves_the_dataframe_as_it_was():
    frame = pd.DataFrame({"vehicle": [0, 0], "subframe": [0, 1], "sinr": [3.0, np.nan]})
    before = frame.copy()
    assert vm.read_instance(frame, missing="forbid").weights.ravel().tolist() == [2.52e6, -np.inf]
    assert frame.equals(before)


def test_a_dataframe_fault_names_its_row_from_zero(refusal):
    assert 'row 1, column "r4": the cell is empty' in refusal(WIDE.replace(-np.inf, np.nan))
    assert "rows 0 and 23" in refusal(pd.concat([LONG, LONG[:1]], ignore_index=True))


def test_a_first_row_that_pandas_took_for_a_header_is_noticed(refusal):
    assert "header=None" in refusal(pd.read_csv(io.StringIO("1.5,2.5\n3.5,4\n")))


@pytest.mark.parametrize(
    "text",
    [
        " 3\n 52 89 40 77\n 89 14 9 77 92\n",
        "3\r\n52 89 40\r\n77 89 14\r\n9 77 92",
        "3 52 89 40\n77 89 14 9 77 92\n",
        "c costs\np asn 6 9\nn 1\nn 2\nn 3\na 1 4 52\na 1 5 89\na 1 6 40\na 2 4 77\na 2 5 89\n"
        'c a "remark\na 2 6 14\na 3 4 9\na 3 5 77\na 3 6 92\n',
    ],
)
def test_or_library_and_dimacs_mean_minimize(saved, text):
    instance = vm.read_instance(saved(text, "costs.txt"))
    assert instance.weights[:, :, 0].tolist() == [[52, 89, 40], [77, 89, 14], [9, 77, 92]]
    assert instance.sense == "min"
    assert vm.read_instance(saved(text, "costs.txt"), sense="max").sense == "max"


@pytest.mark.parametrize(
    "text", ["2\n1 1 5\n1 2 7\n2 2 1\n", "p asn 4 3\nn 2\nn 4\na 2 1 5\na 2 3 7\na 4 3 1\n"]
)
def test_an_absent_arc_is_forbidden(saved, text):
    assert vm.read_instance(saved(text)).weights[:, :, 0].tolist() == [[5, 7], [np.inf, 1]]


@pytest.mark.parametrize(("name", "optimum"), [("assign100.txt", 305), ("assign300.txt", 626)])
def test_or_library_files_give_their_published_optima(shared_file, name, optimum):
    assert vm.solve(vm.read_instance(shared_file(name)), "scipy").objective == optimum


def test_costs0_gives_5010_and_otherwise_names_its_first_nan(shared_file, refusal):
    path = shared_file("costs0.npz")
    instance = vm.read_instance(path, sense="min", missing="forbid")
    assert vm.solve(instance, "scipy").objective == 5010
    first = np.argwhere(np.isnan(np.load(path)["costs"]))[0].tolist()
    assert f"costs{first}: the cell is empty or NaN" in refusal(path, sense="min")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the file is empty"),
        ("\n \n", "no vehicles"),
        ("3\n1 2 3\n4 5 6\n7 8\n", "3 × 3 costs in OR-Library's format, but 8 follow"),
        ("3 9 8 7 6\n5 4 3 2 1\n", "--layout wide or --layout orlib"),
        ("900000\n1 2\n", "more than the limit"),
        ("p asn 999999999999 1\nn 1\na 1 2 3\n", "more than the limit"),
        ("p asn 4 2\nn 1\na 1 3 5\n", "2 arcs are declared, but 1 follow"),
        ("p asn 4 2\nn 1\na 1 3 5\na 1 3 6\n", "lines 3 and 4"),
        ("p asn 4 1\nn 1\na 2 3 5\n", 'line 3: "2" is not one of the 1 declared vehicles'),
        ("p min 4 1\n", "no assignment problem"),
        ('{"weights": []}', "no vehicles"),
        ('{"weights": [[1, 2], [3]]}', "weights[1]: found 1 entries"),
        ('{"weights": [[1, NaN]]}', "weights[0][1]: the cell is empty or NaN"),
        ('{"weights": [[1, true]]}', "not a number"),
        ('{"weights": [[9007199254740993]]}', "float64 cannot hold"),
        ('{"weights": [[1e999]], "sense": "min"}', "too large for float64"),
        ('{"weights": [[1]], "format": 2}', "Upgrade"),
        ('{"weights": [[1]], "Sense": "min"}', 'Use "sense"'),
        ('{"weights": [[1]], "weights": [[2]]}', "appears twice"),
        ('{"weights": [[1]],}', "line 1, column"),
        ('{"allocation": []}', "This is a solution"),
        ("[" * 100_000, "nested too deeply"),
        ("# Created by Octave 9\n# name: W\n1 2\n", "-v7"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xlsx"),
        (b"\x1f\x8b\x08\x00\x00", "cut off"),
        (b"PK\x03\x04 cut off", "damaged"),
        (pickle.dumps([[1.0]]), "pickle"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_file_is_refused_with_its_cause(saved, refusal, text, words):
    assert words in refusal(saved(text, "input"))


def test_json_takes_indices_and_labels_as_other_programs_spell_them(saved):
    text = '{"format": 1.0, "weights": [["1.5"], ["-Inf"]], "clusters": [["0"], [1.0]], '
    instance = vm.read_instance(saved(text + '"labels": {"vehicle": [7.0, 9]}}'))
    assert instance.weights.ravel().tolist() == [1.5, -np.inf]
    assert (instance.clusters, instance.labels.vehicle) == (((0,), (1,)), (7, 9))


@pytest.mark.parametrize("ending", ["npz", "mat", "v73"])
def test_several_arrays_need_a_variable(tmp_path, refusal, ending):
    path = tmp_path / f"two.{ending}"
    savers = {"npz": np.savez, "mat": lambda p, **v: savemat(p, v), "v73": save_v73}
    savers[ending](path, first=W, second=W + 1)
    assert "--variable" in refusal(path)
    assert 'no array "third"' in refusal(path, variable="third")
    assert np.array_equal(vm.read_instance(path, variable="second").weights, W + 1)


def test_several_sheets_need_a_name(tmp_path, refusal):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        WIDE.to_excel(book, sheet_name="day")
        (WIDE + 1).to_excel(book, sheet_name="night")
    assert '--sheet one of: "day", "night"' in refusal(tmp_path / "two.xlsx")
    night = vm.read_instance(tmp_path / "two.xlsx", 2, variable="night")
    assert np.array_equal(night.weights, W + 1)


def test_a_formula_without_a_saved_value_is_not_an_empty_cell(tmp_path, refusal):
    book = openpyxl.Workbook()
    for row in (["a", 5, 7], ["b", 2, "=B1+1"]):
        book.active.append(row)
    book.save(tmp_path / "sums.xlsx")
    assert '"=B1+1" is not a number' in refusal(tmp_path / "sums.xlsx", missing="forbid")


def test_matlab_faults_are_named_in_matlab_terms(tmp_path, refusal):
    path = tmp_path / "w.mat"
    for content, words in (
        (np.where(np.isinf(W), np.nan, W), "W(2, 3, 1): the cell is empty"),
        (sparse.csc_array(np.eye(3)), "full(W)"),
        ({"rates": W}, "out of the struct"),
        (np.eye(2) * 1j, "real numbers"),
    ):
        savemat(path, {"W": content})
        assert words in refusal(path)


class Marker:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["objects.npy", "objects.npz"])
def test_nothing_is_unpickled(tmp_path, refusal, name):
    save = np.save if name.endswith("npy") else np.savez
    save(tmp_path / name, np.array([[Marker(tmp_path / "unpickled")]], dtype=object))
    assert "pickled" in refusal(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


def test_integers_that_float64_would_round_are_refused(tmp_path, refusal):
    np.save(tmp_path / "w.npy", np.array([[2**53, 2**53 + 1]]))
    assert "weights[0, 1]: float64 cannot hold 9007199254740993" in refusal(tmp_path / "w.npy")


def test_a_small_v73_file_cannot_declare_a_huge_array(tmp_path, refusal):
    save_v73(tmp_path / "w.mat")
    with h5py.File(tmp_path / "w.mat", "r+") as file:
        file.create_dataset("W", (10**5, 10**5), "f8", chunks=True)
    assert "limit" in refusal(tmp_path / "w.mat")


def test_a_missing_file_and_a_folder_are_named(tmp_path, refusal):
    assert "absent.csv: there is no such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)
