"""Small files that declare a huge size, or unpack to one."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest


@pytest.mark.parametrize(("shape", "words"), [((10**5, 10**5), "limit"), ((9000, 9000), "shorter")])
def test_a_small_array_file_cannot_ask_for_much_memory(saved, tmp_path, refusal, shape, words):
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(tmp_path / "w.npz", "w") as archive:
        archive.writestr("w.npy", header.getvalue())
    assert words in refusal(saved(header.getvalue(), "w.npy"))
    assert words in refusal(tmp_path / "w.npz")


def test_a_gzip_file_that_unpacks_to_gigabytes_is_refused(saved, refusal):
    assert "limit of 2,048 MiB" in refusal(saved(gzip.compress(b"0" * 2**22) * 1000))


def test_a_gzip_file_of_empty_lines_is_not_read_to_its_end(saved, refusal):
    assert "lines in a row are empty" in refusal(saved(gzip.compress(b"\n" * 2**22)))


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, refusal, monkeypatch):
    pd.DataFrame(np.ones((3, 8))).to_excel(tmp_path / "w.xlsx")
    size = (tmp_path / "w.xlsx").stat().st_size
    monkeypatch.setattr("v2vmatch.instances.limits.MAX_DOCUMENT_BYTES", size + 1)
    assert "limit" in refusal(tmp_path / "w.xlsx")
