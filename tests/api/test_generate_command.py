import numpy as np
import pytest

import v2vmatch as vm


@pytest.mark.parametrize("name", ["i.json", "i.npz", "i.csv", "i.tsv.gz", "i.xlsx"])
@pytest.mark.parametrize("family", ["sparse", "machol-wien", "ring"])
def test_the_file_holds_the_instance_of_the_same_seed(cli, tmp_path, family, name):
    flags = ("-n", 6, "-k", 2, "--seed", 4, "--float", "--json")
    run = cli("generate", family, "-o", tmp_path / name, *flags)
    expected = vm.generate(family, 6, 2, 4, whole=False).digest()
    assert vm.read_instance(tmp_path / name).digest() == run.json["instance"] == expected


def test_sizes_follow_the_flags_and_rates_are_whole(cli, tmp_path):
    flags = ("-n", 4, "-k", 3, "--subframes", 5, "--clusters", 2, "--overlap", 0.5)
    cli("generate", "junction", "-o", tmp_path / "i.json", *flags)
    instance = vm.read_instance(tmp_path / "i.json")
    assert (instance.weights.shape, instance.clusters) == ((6, 5, 3), ((0, 1, 2, 3), (0, 1, 4, 5)))
    assert np.array_equal(instance.weights, np.rint(instance.weights))


def test_a_period_of_a_trace_keeps_its_vehicle_names(cli, tmp_path):
    rows = [f"{t / 10},{name},{x + t},0" for t in range(3) for name, x in (("a", 0), ("b", 40))]
    (tmp_path / "trace.csv").write_text("\n".join(["time,vehicle,x,y", *rows]))
    flags = ("--trace", tmp_path / "trace.csv", "--period", 1, "-n", 4)
    assert cli("generate", "freeway", "-o", tmp_path / "i.json", *flags).code == 0
    assert vm.read_instance(tmp_path / "i.json").labels.vehicle == ("a", "b")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nope", "-o", "i.json"], "no family"),
        (["ties", "-o", "i.mat"], "ending"),
        (["ties", "-o", "i.json", "-n", "0"], "from 1 up"),
        (["ties", "-o", "i.json", "-n", "100000"], "more than"),
        (["ties", "-o", "i.json", "--period", "3"], "freeway"),
        (["freeway", "-o", "i.json", "--decimal", ","], "Give --trace"),
        (["uniform", "-o", "i.npy"], "would lose the sense"),
    ],
)
def test_a_bad_request_writes_nothing(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    run = cli("generate", *arguments)
    assert (run.code, list(tmp_path.iterdir())) == (2, [])
    assert words in run.err


def test_a_trace_takes_the_flags_that_its_errors_name_and_shows_its_notes(cli, tmp_path):
    path = tmp_path / "trace.csv"
    path.write_bytes("time;id;x;y\n0;Müller;1,250;0\n0;b;40,125;0\n".encode("cp1252"))
    start = ("generate", "freeway", "-o", tmp_path / "i.json", "--trace", path, "-n", 4)
    assert "Pass --decimal" in cli(*start).err
    flags = ("--decimal", ",", "--coordinates", "metres")
    assert "The text was read as" in cli(*start, *flags).err
    assert cli(*start, *flags, "--encoding", "cp1251").code == 0
    assert vm.read_instance(tmp_path / "i.json").labels.vehicle[0] == "Mьller"
    assert "300 km" in cli(*start, "--decimal", ",", "--coordinates", "degrees").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["independent", "-n", 4000, "-o", "i.json"], "112,000,000 weights are more than"),
        (["ring", "-n", 300, "-o", "i.xlsx"], "1,890,000 weights are more than"),
        (["freeway", "-n", 2000, "-o", "i.csv"], "56,000,000 weights are more than"),
        (["freeway", "-n", 2000, "--period", 9, "-o", "i.npy"], "would lose the names"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_before_it_is_drawn(
    cli, tmp_path, monkeypatch, arguments, words
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("v2vmatch.instances.families.generation.rate_from_db", None)
    monkeypatch.setattr("v2vmatch.instances.families.road.sensed_instance", None)
    assert words in cli("generate", *arguments).err
