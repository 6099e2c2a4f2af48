import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.instances.files.formats import writing
from v2vmatch.instances.files.formats.writing import write_instance

SAMPLE = vm.Instance(
    [[[9, 8], [1, 2.5]], [[8, 9], [3, None]], [[4, 4], [6, 1]]],
    clusters=[[0, 1], [2]],
    labels=vm.Labels(("bus 7", "=1+1", "Müller"), (1, 2), ("low", "high"), ("north", "east")),
)


@pytest.mark.parametrize("name", ["instance-1.json", "instance-1.npz"])
def test_the_stored_samples_of_format_1_still_read(root, name):
    instance = vm.read_instance(root / "tests" / "samples" / name)
    assert (instance.digest(), instance.labels) == (SAMPLE.digest(), SAMPLE.labels)


def test_a_workbook_keeps_every_digit_and_name(tmp_path):
    instance = SAMPLE.with_weights(SAMPLE.weights / 7)
    write_instance(instance, tmp_path / "w.xlsx")
    back = vm.read_instance(tmp_path / "w.xlsx")
    assert (back.digest(), back.labels) == (instance.digest(), instance.labels)


def test_npy_refuses_what_it_would_lose(tmp_path):
    with pytest.raises(vm.InputError, match="would lose the clusters and the names"):
        write_instance(SAMPLE, tmp_path / "w.npy")
    write_instance(vm.Instance(SAMPLE.weights), tmp_path / "w.npy")
    assert np.array_equal(np.load(tmp_path / "w.npy"), SAMPLE.weights)


@pytest.mark.parametrize("name", ["w.json", "w.csv", "w.csv.gz"])
def test_a_write_that_fails_halfway_leaves_the_old_file_whole(saved, monkeypatch, name):
    def full_disk(weights):
        raise OSError(28, "No space left on device")

    path = saved("old", name)
    monkeypatch.setattr(writing, "_plain", full_disk)
    with pytest.raises(vm.InputError, match="No space left"):
        write_instance(SAMPLE, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
