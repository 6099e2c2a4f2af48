"""What is assumed or left out is said."""

import numpy as np
import pytest
from scipy.io import savemat

from v2vmatch.instances.files.formats.reading import read
from v2vmatch.instances.files.options import ReadOptions


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("1,2,3\n3,1,5\n2,6,4\n", "--header"),
        ("0,1,2\n1,0,1\n2,1,0\n", "--header"),
        ("1,5,3\n2,4,4\n", "--names"),
        ("1,1,2,3\n2,2,4,6\n3,3,6,9\n", "--names"),
    ],
)
def test_counting_numbers_taken_for_weights_get_a_note(saved, text, flag):
    assert f"holds weights. If not, pass {flag}." in " ".join(
        read(saved(text), ReadOptions()).notes
    )


@pytest.mark.parametrize("name", ["w.mat", "w.npz"])
def test_variables_beside_the_weights_are_named(tmp_path, name):
    variables = {"W": np.eye(4), "K": 2}
    savemat(tmp_path / "w.mat", variables)
    np.savez(tmp_path / "w.npz", **variables)
    assert read(tmp_path / name, ReadOptions()).notes == ('Variables left unread: "K".',)
