import struct
import zlib

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import v2vmatch as vm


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


def element(kind, content):
    return struct.pack("<2I", kind, len(content)) + content + bytes(-len(content) % 8)


@pytest.mark.parametrize(("kind", "packed"), [(b"string", False), (b"table", True)])
def test_an_object_beside_the_weights_does_not_hide_them(tmp_path, saved, refusal, kind, packed):
    savemat(tmp_path / "w.mat", {"W": [[1, 4], [5, 2]]}, do_compression=packed)
    content = (tmp_path / "w.mat").read_bytes()
    texts = b"".join(element(1, text) for text in (b"remark", b"MCOS", kind))
    other = element(14, element(6, struct.pack("<2I", 17, 0)) + texts)
    if packed:
        other = struct.pack("<2I", 15, len(zlib.compress(other))) + zlib.compress(other)
    instance = vm.read_instance(saved(content[:128] + other + content[128:], "both.mat"))
    assert instance.weights.ravel().tolist() == [1, 4, 5, 2]
    assert 'no numeric array among "remark"' in refusal(saved(content[:128] + other, "one.mat"))
