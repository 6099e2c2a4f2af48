import numpy as np
from scipy import sparse
from scipy.io import savemat


def test_a_tag_that_crashes_scipy_is_reported_as_damage(tmp_path, saved, refusal):
    savemat(tmp_path / "whole.mat", {"W": np.eye(3)})
    content = bytearray((tmp_path / "whole.mat").read_bytes())
    assert content[176] == 9  # miDOUBLE, the type of the array's data
    content[176] = 0
    assert "this .mat file is damaged" in refusal(saved(bytes(content), "w.mat"))


def test_a_file_cut_off_in_its_data_is_reported_as_damage(tmp_path, saved, refusal):
    savemat(tmp_path / "whole.mat", {"W": np.eye(3)})
    assert "damaged" in refusal(saved((tmp_path / "whole.mat").read_bytes()[:-20], "w.mat"))


def test_a_sparse_logical_matrix_is_refused_as_sparse(tmp_path, refusal):
    savemat(tmp_path / "w.mat", {"W": sparse.csc_array(np.eye(3, dtype=bool))})
    assert "full(W)" in refusal(tmp_path / "w.mat")
