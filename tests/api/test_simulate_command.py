import csv
import json
import runpy
import sys

import pytest

SOLVERS = """
import numpy as np

def crowd(instance):
    return np.zeros((2, instance.vehicles), int).tolist()

def deny(instance):
    return None

def give_up(instance):
    from v2vmatch.solvers.result import Result, Status
    return Result(Status.TIMEOUT)
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with a trace of three vehicles, and some solvers that fail."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "three.csv").write_text("time,id,x,y\n0,a,500,0\n0,b,550,0\n0,c,600,0\n")
    (tmp_path / "failing.py").write_text(SOLVERS)
    yield tmp_path
    sys.modules.pop("failing", None)


@pytest.fixture
def no_page(monkeypatch):
    """Skip drawing, which takes seconds."""
    monkeypatch.setattr("v2vmatch.reports.render.render", lambda document, out: out)


def test_the_example_gives_a_record_and_a_report(cli, root, tmp_path):
    trace = tmp_path / "<b>$x$.csv"
    trace.write_bytes((root / "examples/crossing.csv").read_bytes())
    ids = {line.split(",")[1] for line in trace.read_text().splitlines()[1:]}
    run = cli("simulate", trace, "--out", tmp_path, "--overlap", 0.3, "--json")
    assert (run.code, run.json["periods"], run.json["vehicles"]) == (0, 31, len(ids))
    assert run.json == json.loads((tmp_path / "simulation.json").read_text())
    ratio = {outcome["scheduler"]: outcome["reception_ratio"] for outcome in run.json["outcomes"]}
    assert " ".join(ratio) == "lagrangian greedy random reuse-distance in-turns mode4 reception"
    assert ratio["reuse-distance"] > ratio["lagrangian"]
    assert "give the best reception? **Not in this run.**" in (tmp_path / "report.md").read_text()
    page = (tmp_path / "index.html").read_text()
    assert "&lt;b&gt;$x$.csv" in page
    assert "What it leaves out" in page
    figures = {path.stem for path in (tmp_path / "figures").glob("*.png")}
    assert figures == {"reception", "losses", "rates", "allocation-time", "map", "blind-spots"}


def test_the_example_is_what_its_script_prints(root, capsys):
    runpy.run_path(str(root / "examples/make_crossing.py"), run_name="__main__")
    assert capsys.readouterr().out == (root / "examples/crossing.csv").read_text()


def test_a_vehicle_alone_has_a_report_with_nothing_to_tell(cli, here):
    (here / "one.csv").write_text("time,id,lon,lat\n0,a,11,45\n")
    run = cli("simulate", "one.csv", "--out", "out")
    assert run.code == 0
    assert "Nothing to tell" in run.out
    assert "Degrees were projected" in run.err


def test_without_a_trace_the_freeway_runs_as_the_flags_say(cli, here, no_page):
    flags = "--periods 2 --speed 250 --subframes 20 --subchannels 3 --cluster-size 9 --reach 320"
    run = cli("simulate", *flags.split(), "--path-loss", "urban", "--threshold", 100, "--json")
    settings = run.json["settings"]
    assert (run.json["periods"], settings["speed"], settings["path_loss"]) == (2, 250, "urban")
    assert (settings["subframes"], settings["subchannels"], settings["reach"]) == (20, 3, 320)
    assert run.json["largest_cluster"] <= 9
    assert {outcome["reception_ratio"] for outcome in run.json["outcomes"]} == {0}


@pytest.mark.parametrize(
    ("function", "code", "conflicts", "fault"),
    [("crowd", 1, 2, "A conflict"), ("deny", 1, 0, "Infeasible"), ("give_up", 4, 0, "time limit")],
)
def test_the_checker_keeps_a_failed_answer_off_the_air(
    cli, here, no_page, function, code, conflicts, fault
):
    run = cli("simulate", "three.csv", "--solver", f"mine=failing:{function}")
    solver = json.loads((here / "out/road/simulation.json").read_text())["outcomes"][0]
    assert (run.code, solver["conflicts"]) == (code, conflicts)
    assert solver["within_reach"]["half_duplex"] == 0
    assert "mine failed in 1 of 1 period" in run.out
    assert fault in run.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gone.csv", "no such file"),
        (". --periods 1", "this is a folder"),
        ("three.csv --speed 50", "belongs to the freeway"),
        ("three.csv --decimal x", "--decimal"),
        ("--coordinates degrees", "describe a trace"),
        ("--speed 0", "speed: found 0"),
        ("--periods 0", "periods: found 0"),
        ("--subframes 0", "subframes: found 0"),
        ("--subframes 1000000000000", "edges are more than"),
        ("--subchannels 5000", "subchannels: found 5000"),
        ("--cluster-size 0", "cluster size: found 0"),
        ("--overlap 30", "overlap: found 30"),
        ("--reach nan", "reach: found nan"),
        ("--threshold inf", "threshold: found inf"),
        ("--seed -1", "seed: found -1"),
        ("--time-limit 0", "time limit: found 0"),
        ("--path-loss nowhere:loss", "cannot be loaded"),
        ("--scheduler best", "no scheduler 'best'"),
        ("--scheduler gone:allocate", "cannot be loaded"),
        ("--scheduler mode4=failing:deny", "a built-in one has this name"),
        ("--scheduler mode4 --scheduler mode4", "named twice"),
        ("--scheduler mode4 --power-levels 23,13", "none of these schedulers uses it"),
        ("--scheduler reception --counter 1,1", "none of these schedulers uses it"),
        ("--scheduler reception --time-limit 1", "only a solver uses it"),
        ("--power-levels high", "power levels: found 'high'"),
        ("--power-levels 23,nan", "power levels: found nan"),
        ("--power-levels 23,23", "different ones"),
        ("--counter 15,5", "counter: found 5"),
        ("--keep-probability 80", "keep probability: found 80"),
        ("--sensing-window -1", "sensing window: found -1"),
        ("--rsrp-threshold 110", "RSRP threshold: found 110"),
        ("--rounds 0", "rounds: found 0"),
        ("--awareness-range 0", "awareness range: found 0"),
        ("three.csv --allocations three.csv", "this is the input file"),
        ("--allocations all.xlsx", "the ending chooses the format"),
        ("--allocations three.csv/all.csv", "cannot write the file"),
        ("--out three.csv", "this is a file"),
        ("--out three.csv/below", "cannot write there"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, here, arguments, message):
    run = cli("simulate", *arguments.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err
    assert not (here / "out").exists()


@pytest.mark.parametrize("name", ["simulation.json", "index.html"])
def test_a_file_that_is_not_ours_is_not_replaced(cli, here, name):
    (here / name).write_text('{"mine": 1}')
    run = cli("simulate", "three.csv", "--out", here)
    assert (run.code, (here / name).read_text()) == (2, '{"mine": 1}')
    assert "did not write this file" in run.err


def test_the_example_scheduler_runs_and_its_allocations_are_written(cli, here, root, no_page):
    (here / "two.csv").write_text("time,id,x,y\n0,=east,550,0\n0,west,500,0\n0.1,west,501,0\n")
    sys.path.append(str(root))
    flags = "--scheduler mine=examples.my_scheduler:allocate --scheduler reception"
    run = cli("simulate", "two.csv", *flags.split(), "--power-levels", 17, "--allocations", "a.csv")
    rows = list(csv.reader((here / "a.csv").read_text().splitlines()))
    assert run.code == 0
    assert rows[0] == ["period", "scheduler", "vehicle", "subframe", "subchannel", "power_dbm"]
    assert sorted(row for row in rows if row[1] == "mine") == [
        ["0", "mine", "'=east", "1", "0", "23"],
        ["0", "mine", "west", "0", "0", "23"],
        ["1", "mine", "west", "0", "0", "23"],
    ]
    assert [row[5] for row in rows if row[1] == "reception"] == ["17"] * 3


def test_a_run_that_fails_leaves_the_allocations_file_as_it_was(cli, here):
    (here / "a.csv").write_text("mine")
    assert cli("simulate", "gone.csv", "--allocations", "a.csv").code == 2
    assert (here / "a.csv").read_text() == "mine"
