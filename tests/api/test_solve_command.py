import csv
import json
from fractions import Fraction

import openpyxl
import pytest

import v2vmatch as vm
from v2vmatch.solvers.result import Proof
from v2vmatch.solvers.running import registry

TINY = {"weights": [[[9, 8], [1, 2]], [[8, 9], [3, 1]]]}


@pytest.fixture
def instance(tmp_path):
    def save(fields=TINY):
        (tmp_path / "instance.json").write_text(json.dumps(fields))
        return tmp_path / "instance.json"

    return save


def test_json_is_the_solution_file_and_notes_go_to_standard_error(cli, instance, tmp_path):
    run = cli("solve", instance(), "--json", "-o", tmp_path / "s.json")
    assert run.code == 0
    assert run.json == json.loads((tmp_path / "s.json").read_text())
    assert (run.json["format"], run.json["status"], run.json["objective"]) == (1, "optimal", 12)
    assert run.json["allocation"] == [
        {"vehicle": 0, "subframe": 0, "subchannel": 0},
        {"vehicle": 1, "subframe": 1, "subchannel": 0},
    ]
    assert "2 vehicles × 2 subframes × 2 subchannels, maximize" in run.err


def test_the_note_gives_unit_and_absent_rows_and_the_answer_the_users_names(cli, root):
    run = cli("solve", root / "examples" / "junction.csv", "--solver", "exhaustive")
    assert "rates in bit/s (from SINR in dB, bandwidth 1,260,000 Hz), 2 forbidden edges" in run.err
    assert "Absent rows forbid 2 of 30 edges" in run.err
    assert "Müller van" in run.out


def test_flags_settle_a_plain_matrix(cli, tmp_path):
    (tmp_path / "w.csv").write_text("9,8,1,2\n8,9,3,1\n")
    flags = ("solve", tmp_path / "w.csv", "--json", "--subchannels", 2)
    assert cli(*flags).json["objective"] == 12
    assert cli(*flags, "--minimize").json["objective"] == 9


def test_every_hard_case_gets_its_exact_optimum_and_verifies(cli, instance, shared_file, tmp_path):
    for case in json.loads(shared_file("hard-cases.json").read_text()):
        path = instance({name: case[name] for name in ("weights", "sense")})
        solved = cli("solve", path, "--json", "-o", tmp_path / "s.json")
        assert cli("verify", path, tmp_path / "s.json").code == 0, case["name"]
        assert solved.code == (3 if case["optimum"] is None else 0), case["name"]
        rows = [case["weights"][e["vehicle"]][e["subframe"]] for e in solved.json["allocation"]]
        picks = zip(rows, solved.json["allocation"], strict=True)
        total = sum(Fraction(w[e["subchannel"]] if isinstance(w, list) else w) for w, e in picks)
        assert total == Fraction(case["optimum"] or 0), case["name"]


def test_an_infeasible_instance_exits_3_with_both_counts(cli, instance):
    run = cli("solve", instance({"weights": [[5, 3], [2, 8], [7, 1]]}))
    assert run.code == 3
    assert "3 vehicles but only 2 subframes" in run.out


def test_no_answer_exits_4_and_keeps_an_earlier_solution(cli, instance, tmp_path):
    (tmp_path / "s.json").write_text("old")
    path = instance({"weights": [[9, 1], [5, None]]})
    assert cli("solve", path, "--solver", "greedy", "-o", tmp_path / "s.json").code == 4
    assert (tmp_path / "s.json").read_text() == "old"


def test_a_heuristic_is_shown_as_feasible_with_its_bound(cli, instance):
    run = cli("solve", instance({"weights": [[10, 9], [9, 1]]}), "--solver", "greedy", "--json")
    assert (run.json["status"], run.json["objective"], run.json["bound"]) == ("feasible", 11, 18)


def test_the_unconstrained_bound_is_never_shown_as_feasible(cli, instance):
    run = cli("solve", instance(), "--solver", "unconstrained", "--json")
    assert (run.json["status"], run.json["objective"]) == ("bound", 18)
    assert "Only a bound" in run.err
    assert "easible" not in run.err


def test_a_certificate_that_does_not_hold_exits_1(cli, instance, monkeypatch):
    false = vm.Result(vm.Status.OPTIMAL, vm.Allocation([1, 0], [1, 1]), vm.Certificate([[6, 0]]))
    false.proof = Proof.CERTIFICATE
    monkeypatch.setattr(registry, "load", lambda solver: lambda instance, options: false)
    run = cli("solve", instance(), "--json", "--solver", "hungarian")
    assert (run.code, run.json["status"]) == (1, "error")


def test_a_name_like_a_formula_stays_text(cli, root, tmp_path):
    for name in ("s.csv", "s.xlsx"):
        cli("solve", root / "tests" / "samples" / "instance-1.json", "-o", tmp_path / name)
    cell = openpyxl.load_workbook(tmp_path / "s.xlsx")["allocation"]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    rows = list(csv.reader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert rows[2] == ["'=1+1", "2", "low", "3"]


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.xlsx"])
def test_a_failed_write_leaves_the_old_solution_whole(cli, instance, tmp_path, monkeypatch, name):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = instance()
    (tmp_path / name).write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    assert cli("solve", path, "-o", tmp_path / name).code == 2
    assert (tmp_path / name).read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_the_plot_shows_names_as_typed(cli, instance, tmp_path):
    path = instance(TINY | {"labels": {"vehicle": ["$x^{$", "<b>"]}})
    assert cli("solve", path, "--plot", tmp_path / "grid.svg").code == 0
    picture = (tmp_path / "grid.svg").read_text()
    assert "$x^{$" in picture
    assert "&lt;b&gt;" in picture


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "s.doc"], "ending"),
        (["--plot", "grid.bmp"], "ending"),
        (["-o", "instance.json"], "this is the input file"),
        (["--solver", "nope"], "no solver"),
        (["--objective", "best"], "max-min"),
        (["--time-limit", "-1"], "positive"),
        (["--subchannels", "0"], "from 1 up"),
        (["--subchannels", "3"], "Leave out --subchannels"),
        (["--missing", "zero"], "forbid"),
        (["--bandwidth", "nan"], "hertz"),
        (["--encoding", "base64"], "unknown"),
    ],
)
def test_a_bad_flag_gets_one_line_and_exit_2(cli, instance, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    run = cli("solve", instance(), *flags)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
    assert len(run.err.splitlines()) == 1


def test_large_overlapping_clusters_without_a_limit_get_a_hint_before_the_search(cli, tmp_path):
    cli("generate", "chain", "--vehicles", 10, "--clusters", 15, "-o", path := tmp_path / "w.npz")
    assert "--time-limit" in cli("solve", path).err
    assert "--time-limit" not in cli("solve", path, "--time-limit", 60).err
