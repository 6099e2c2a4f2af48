"""``v2vmatch bench`` as a user runs it."""

import json
import os
import signal
import subprocess
import sys
import tomllib
from copy import copy
from dataclasses import asdict, replace

import psutil
import pytest

import v2vmatch as vm
from v2vmatch.bench.sweep.store import read_records
from v2vmatch.instances.files.formats.reading import read_instance

ODD_NAME = "<b>$x_1$|&"
posix = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


@pytest.fixture
def bench(cli, folder, monkeypatch):
    """The command without its report, which takes longer than these sweeps."""
    monkeypatch.setattr("v2vmatch.reports.sweep.page.compose", lambda analysis: analysis)
    monkeypatch.setattr("v2vmatch.reports.render.render", lambda _, out: out / "index.html")
    return lambda *arguments: cli("bench", "--out", folder, *arguments)


@pytest.fixture
def warm_workers(executor, monkeypatch):
    """Lend the command the module's workers, so that it need not start its own."""
    lent = copy(executor)
    lent.close = lambda: None
    monkeypatch.setattr("v2vmatch.sweeps.executor", lambda *_: lent)


@pytest.fixture
def stuck(folder, trace, tmp_path, eventually, ctrl_c):
    """A sweep in a process of its own that has finished N = 8 and 9, and waits in N = 10."""
    arguments = ["--solver", "odd_solvers:gated", "--sizes", "8,9,10,11", "--time-limit", "600"]
    (scratch := tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "v2vmatch", "bench", "--out", folder, *arguments],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            eventually(lambda: "\n10 " in trace.read_text() or process.poll() is not None)
            family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
            assert family
            assert list(scratch.iterdir())
            yield process, arguments, family, scratch
        finally:
            process.kill()


def test_the_example_solver_a_family_and_a_users_file_end_in_a_report(
    cli, folder, root, tmp_path, monkeypatch
):
    monkeypatch.chdir(root)
    (file := tmp_path / "[b]&.csv").write_text("9,8,1,2\n8,9,3,1\n")
    solvers = f"hungarian,{ODD_NAME}=examples.my_solver:solve"
    run = cli("bench", file, "--solver", solvers, "--sizes", 6, "--subchannels", 2, "--out", folder)
    assert run.code == 0
    assert "4 of 4 answers" in run.out
    assert "hungarian on [b]&.csv" in run.err
    records = read_records(folder)
    own = [(r.solver, r.objective) for r in records if r.family == "[b]&.csv"]
    assert own == [("hungarian", 12), (ODD_NAME, 12)]  # 18 without the conflict rule
    assert "&lt;b&gt;$x_1$|&amp;" in (folder / "index.html").read_text()
    assert (folder / "report.md").exists()


@pytest.mark.usefixtures("warm_workers")
def test_a_disagreement_saves_the_instance_and_exits_with_1_also_on_resuming(bench, folder):
    arguments = ("--solver", "odd_solvers:worst", "--sizes", 8, "--float")
    first, again = bench(*arguments), bench(*arguments, "--json")
    assert (first.code, again.code) == (1, 1)
    assert "DISAGREEMENT: odd_solvers:worst on independent, N = 8" in first.out
    assert (again.json["agree"], again.json["resumed"]) == (False, 1)
    saved = read_instance(again.json["disagreements"][0]["instance"])
    assert saved.digest() == read_records(folder)[0].digest
    assert (saved.weights % 1).any()


@pytest.mark.usefixtures("warm_workers")
def test_heuristics_alone_are_no_agreement_even_when_they_reach_the_optimum(bench, cli, folder):
    run = bench("--solver", "greedy", "--sizes", 1, "--json")
    assert (run.code, run.json["standings"], run.json["agree"]) == (0, {"exact": 1}, False)
    assert "No disagreement" not in run.err
    report = cli("report", folder, "--out", folder, "--json")
    assert (report.code, report.json["agree"]) == (0, False)


@pytest.mark.usefixtures("warm_workers")
def test_a_folder_holds_a_plan_that_repeats_the_sweep_without_the_users_file(
    bench, folder, tmp_path
):
    (file := tmp_path / 'my "rates" ü.csv').write_text("9,8,1,2\n8,9,3,1\n")
    bench(file, "--solver", "hungarian,highs[form=reduced,seed=1]", "--sizes", 3, "--time-limit", 7)
    file.unlink()
    saved = (folder / "plan.toml").read_text(encoding="utf-8")
    assert tomllib.loads(saved)["version"] == vm.__version__
    assert tomllib.loads(saved)["commit"] == read_records(folder)[0].commit
    assert str(tmp_path) not in saved
    again = bench("--config", folder / "plan.toml", "--json").json
    assert (again["runs"], again["resumed"]) == (4, 4)
    bench("--solver", "hungarian", "--sizes", 2)
    assert sorted(path.name for path in folder.glob("*.toml")) == ["plan-2.toml", "plan.toml"]
    assert (folder / "plan.toml").read_text(encoding="utf-8") == saved


@pytest.mark.usefixtures("warm_workers")
def test_a_record_has_the_back_ends_own_word_and_logs_keeps_what_each_wrote(bench, folder):
    bench("--solver", "highs,cpsat[threads=2],odd_solvers:chatty", "--sizes", 5, "--logs")
    highs, cpsat, chatty = read_records(folder)
    assert (highs.layer, highs.form, highs.back_end, cpsat.threads) == (
        "matrix",
        "full",
        "highs",
        2,
    )
    assert (highs.counts["rows"], highs.counts["columns"]) == (10, 5 * 5 * 7)
    assert highs.own_bound == pytest.approx(highs.objective) == highs.progress[-1][1]
    for record, words in ((highs, "HiGHS"), (cpsat, "CP-SAT"), (chatty, "still solving")):
        assert words in (folder / record.log).read_text()
    assert (chatty.build, chatty.solve > 0) == (None, True)


@pytest.mark.usefixtures("warm_workers")
@pytest.mark.parametrize("handicap", [0, 1])
def test_a_run_that_beats_the_library_is_announced_and_saved(
    bench, cli, folder, monkeypatch, handicap
):
    [entry] = vm.library("window-60x10")
    weaker = replace(entry, objective=entry.objective - handicap)
    monkeypatch.setattr("v2vmatch.bench.sweep.execution.evidence.select", lambda: [weaker])
    run = bench("--library", entry.name, "--solver", "auto")
    [record] = read_records(folder)
    assert (record.family, record.objective) == (entry.name, entry.objective)
    assert ("NEW BEST: auto reaches" in run.out) == bool(record.saved) == bool(handicap)
    if handicap:
        cli("generate", entry.name, "-o", folder / "w.npz")
        checked = cli("verify", folder / "w.npz", folder / record.saved, "--json").json
        assert checked["objective"] == entry.objective


@posix
def test_a_killed_sweep_leaves_nothing_running_and_resumes_whole(
    stuck, bench, folder, trace, eventually, ended
):
    process, arguments, family, scratch = stuck
    process.kill()
    eventually(lambda: all(map(ended, family)))
    assert not list(scratch.iterdir())
    path = folder / "results.jsonl"
    finished = path.read_bytes()
    path.write_bytes(finished + finished[:150])
    trace.write_text("")
    trace.with_suffix(".open").touch()
    assert bench(*arguments).code == 0
    records = read_records(folder)
    assert [record.size for record in records] == [8, 9, 10, 11]
    for record, line in zip(records, finished.splitlines(), strict=False):
        assert [asdict(record.rounds[0])] == json.loads(line)["rounds"]
        assert len(record.rounds) > 1
    met = [line.split()[0] for line in trace.read_text().splitlines()]
    assert met[:3] == ["6", "10", "11"]  # the warm-up has 6, and the later rounds the rest


@posix
def test_a_second_sweep_is_turned_away_and_ctrl_c_leaves_no_process_or_file(
    stuck, bench, folder, ended
):
    process, arguments, family, scratch = stuck
    second = bench(*arguments)
    assert (second.code, "another sweep" in second.err) == (2, True)
    process.send_signal(signal.SIGINT)
    _, err = process.communicate()
    assert process.returncode == 130
    assert "the same command resumes" in err
    assert "Traceback" not in err
    assert all(map(ended, family))
    assert not list(scratch.iterdir())
    assert [record.size for record in read_records(folder)] == [8, 9]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--preset slow", "Choose from quick, full"),
        ("--preset quick --config a.toml", "Leave one out"),
        ("--config absent.toml", "no such file"),
        ("--solver hungarian,hungrian", "no solver 'hungrian'"),
        ("--family urban", "no family 'urban'"),
        ("--sizes 10,many", "--sizes: found '10,many'"),
        ("--library simple", "no tier or instance 'simple'"),
        ("--solver highs[form=short]", "form"),
        ("--sizes 0", "from 1 up"),
        ("--time-limit 0", "positive number of seconds"),
        ("--objective fair", "objective: found 'fair'"),
        ("--jobs 0", "--jobs: found 0"),
        ("--jobs 2 --scheduler unused", "Leave it out"),
        ("--minimize", "need a FILE"),
        ("absent.csv", "no such file"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(bench, folder, arguments, message):
    run = bench(*arguments.split())
    assert (run.code, run.out) == (2, "")
    [line] = run.err.splitlines()
    assert message in line
    assert not folder.exists()


def test_without_dask_a_scheduler_says_what_to_install(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = bench("--scheduler", "unused")
    assert (run.code, "[dask]" in run.err) == (2, True)
