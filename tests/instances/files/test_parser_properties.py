import csv
import io
from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import v2vmatch as vm
from v2vmatch.instances.files.formats.writing import write_instance
from v2vmatch.instances.files.numerals import Numerals
from v2vmatch.instances.files.solutions.reading import read_solution
from v2vmatch.instances.files.tables import delimited

FLOATS = st.floats(allow_nan=False, allow_infinity=False)
WEIGHTS = arrays(
    float, array_shapes(min_dims=3, max_dims=3, max_side=4), elements=FLOATS | st.just(-np.inf)
)
NAMES = st.lists(
    st.text("abü車=+-@#%,;'\"|/ ", min_size=1, max_size=5).map(lambda t: " ".join(f"{t}x".split())),
    min_size=4,
    max_size=4,
    unique=True,
)
SEEDS = [
    "vehicle,r0,r1\na,5.5,3\nb,2,-inf\n",
    ",0,1\n0,5;3\n1,2,4\n",
    "vehicle,subframe,subchannel,rate,cluster\na,0,0,5.5,N\nb,1,0,3,N\nb,0,1,2,E\n",
    "vehicle;subframe;cost\n1;1;5,5\n1;2;3\n2;1;7\n",
    "rate vehicle subframe\n5 a 0\n3 b 1\n",
    "subframe,0,0,1,1\nsubchannel,0,1,0,1\nvehicle,,,,\na,9,8,1,2\n",
    "2\n5 3 2\n4\n",
    "p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 1\n",
    '{"weights": [[5, null], [2, 4]], "clusters": [[0], [1]], "labels": {"vehicle": ["a", 2]}}',
    "vehicle,subframe,subchannel,weight\n0,0,0,5\n1,1,0,4\n",
    '{"objective": 9, "allocation": [{"vehicle": 0, "subframe": 1}], '
    '"certificate": {"prices": [["1/2", 0]]}}',
]
PIECES = [*',;\t\n\r "#-.0129ae[]{}\x00\xa0', "", "", "nan", "inf", "1e308", "\n\n", "# ", "null"]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        cut = draw(st.sampled_from([0, 0, 1, 1, 2, 5, 30]))
        text = text[:at] + draw(st.sampled_from(PIECES)) + text[at + cut :]
    return text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@given(FLOATS, st.sampled_from(".,"))
def test_every_float_is_read_back_exactly(number, mark):
    assert Numerals(mark, True).read(repr(number).replace(".", mark)) == number


@given(st.integers(-(10**12), 10**12), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_thousands_marks_do_not_change_a_number(number, marks):
    text = f"{number:,}.5".translate({ord("."): marks[0], ord(","): marks[1]})
    assert Numerals(None, False).read(text) == float(f"{number}.5")


@settings(max_examples=200)
@given(
    WEIGHTS,
    st.none() | NAMES,
    st.booleans(),
    st.sampled_from([",.", ";,", "\t.", "\t,"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_wide_table_is_read_exactly_in_any_dialect(
    folder, weights, names, header, marks, end, code
):
    flat = weights.reshape(len(weights), -1).tolist()
    rows = [[repr(weight).replace(".", marks[1]) for weight in row] for row in flat]
    rows = [[f"v{name}", *row] for name, row in zip(names, rows, strict=False)] if names else rows
    headings = ["vehicle"] * bool(names) + [f"r{j}" for j in range(len(flat[0]))]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=marks[0], lineterminator=end)
    writer.writerows([headings] * header + rows)
    if len(headings) == 1 and marks[1] == ",":
        return  # "1,5" alone on a line is two cells to anyone
    (folder / "wide").write_bytes(text.getvalue().encode(code))
    options = {"header": header, "names": bool(names), "decimal": marks[1], "layout": "wide"}
    instance = vm.read_instance(folder / "wide", weights.shape[2], **options)
    assert np.array_equal(instance.weights, weights)


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.integers(3, 8), st.booleans(), st.booleans(), st.booleans())
def test_counting_labels_are_recognised_or_refused(folder, seed, size, header, ids, whole):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0, 10 ** rng.integers(1, 7), (size, size + rng.integers(3))).round(
        0 if whole else 3
    )
    first = int(rng.integers(2))
    rows = [[first + i] * ids + row for i, row in enumerate(weights.tolist())]
    rows = [[""] * ids + [first + j for j in range(weights.shape[1])]] * header + rows
    (folder / "ids").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    try:
        outcome = np.array_equal(vm.read_instance(folder / "ids").weights[:, :, 0], weights)
    except vm.InputError as error:
        outcome = "Pass --" in str(error) or "pass --layout" in str(error)
    assert outcome


@settings(max_examples=80)
@given(WEIGHTS, NAMES, st.sampled_from(["csv", "tsv.gz", "json", "npz"]), st.booleans())
def test_what_is_written_is_read_back(folder, weights, names, ending, minimize):
    n = len(weights)
    clusters = [range(n), [n - 1]] if minimize else None
    sense, signed = ("min", -weights) if minimize else ("max", weights)
    instance = vm.Instance(signed, sense, clusters, vm.Labels(tuple(names[:n])))
    write_instance(instance, folder / f"back.{ending}")
    back = vm.read_instance(folder / f"back.{ending}")
    assert (back.digest(), back.labels) == (instance.digest(), instance.labels)


def outcome(path, missing):
    try:
        instance = vm.read_instance(path, missing=missing)
    except vm.InputError as error:
        return str(error)
    return instance.digest(), instance.labels


@settings(max_examples=400)
@given(damaged(), st.sampled_from(["error", "forbid"]))
@pytest.mark.filterwarnings("ignore:.*holds weights")
def test_damaged_text_never_crashes_and_both_parsers_agree(folder, text, missing):
    path = folder / "damaged"
    path.write_bytes(text.encode())
    with patch.object(delimited, "BULK_BYTES", 0):
        in_bulk = outcome(path, missing)
    assert in_bulk == outcome(path, missing)
    with suppress(vm.InputError):
        read_solution(path, vm.Instance([[5, 3], [2, 4]]))
