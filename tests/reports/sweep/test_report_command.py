import json

import pytest

from v2vmatch.bench.analysis.sources import read_sources
from v2vmatch.bench.sweep.records import Outcome


def benchmark(solver, median, **extra):
    info = {"solver": solver, "family": "independent", "vehicles": 10, "subframes": 10}
    info |= {"subchannels": 7, "seed": 0, "objective": 50.0, "gap": 0, "standing": "exact"}
    stats = {"median": median, "iqr": median / 100, "rounds": 25}
    return {"name": f"test_solve[{solver}]", "extra_info": info | extra, "stats": stats}


@pytest.fixture
def benchmarks(tmp_path):
    def write(name, *entries):
        machine = {"node": "secret-host", "cpu": {"brand_raw": "Some CPU", "count": 4}}
        (tmp_path / name).write_text(json.dumps({"machine_info": machine, "benchmarks": entries}))
        return tmp_path / name

    return write


def test_a_torn_last_line_is_left_out(cli, run, folder, tmp_path):
    results = folder([run("pulp", 10, 99), run("pulp", 20, 99)]) / "results.jsonl"
    results.write_bytes(results.read_bytes()[:-40])
    done = cli("report", results, "--out", tmp_path / "out")
    assert (done.code, done.out.splitlines()[-1]) == (0, f"Report: {tmp_path / 'out/index.html'}")
    assert "1 run of 1 solver" in (tmp_path / "out/report.md").read_text(encoding="utf-8")


def test_the_headline_is_in_the_json_and_a_folder_is_its_own_default(cli, run, folder):
    times = {"hungarian": (1e-3, 1e-3), "cpsat": (1.0, 4.0)}
    results = folder([run(s, seed=seed, total=t) for s in times for seed, t in enumerate(times[s])])
    done = cli("report", results, "--json").json
    margin = 2**12.7062  # Student's t for one degree, and a standard error of log 2
    found = [done["speedup"][key] for key in ("value", "low", "high")]
    assert found == pytest.approx([2000, 2000 / margin, 2000 * margin], rel=1e-3)
    assert done["report"] == str(results / "index.html")


def test_a_wrong_answer_makes_the_exit_code_1(cli, run, folder, tmp_path):
    done = cli("report", folder([run("pulp", standing="wrong")]), "--out", tmp_path / "o", "--json")
    assert (done.code, done.json["agree"]) == (1, False)


def test_two_folders_show_a_regression(cli, run, folder, tmp_path):
    before = folder([run("pulp", outcome=Outcome.TIMEOUT), run("cpsat")], "[b]old")
    after = folder([run(solver, outcome=Outcome.TIMEOUT) for solver in ("pulp", "cpsat")], "new")
    done = cli("report", before, after, "--out", tmp_path / "out")
    assert "What changed from [b]old to new? cpsat regressed." in done.out


def test_two_benchmark_files_show_a_regression_and_no_host_name(cli, benchmarks, tmp_path):
    old = benchmarks("old.json", benchmark("auto", 1e-4), benchmark("pulp", 1.0))
    new = benchmarks("new.json", benchmark("auto", 3e-4), benchmark("pulp", 1.5), {"name": "x"})
    done = cli("report", old, new, "--out", tmp_path / "out", "--json")
    assert (done.code, done.json["regressed"]) == (0, ["auto"])
    assert "1 of its 3 benchmarks are left out" in done.err
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert (done.json["speedup"]["value"], done.json["speedup"]["low"]) == (
        pytest.approx(5000),
        None,
    )
    assert "secret-host" not in page
    assert str(tmp_path) not in page


def test_benchmarks_beside_a_sweep_are_kept_apart_under_the_same_names(run, benchmarks, analysed):
    (source,) = read_sources([benchmarks("b.json", benchmark("auto", 2.0))])
    analysis = analysed([run("auto", 10, 1.0)], source.records)
    timings = sorted(
        (t.solver, t.case.family, t.seconds) for s in analysis.studies for t in s.timings
    )
    assert timings == [("auto", "independent", 1.0), ("auto", "independent", 2.0)]


def test_a_benchmark_keeps_its_exact_gap_and_its_overlap(benchmarks):
    entry = benchmark("lagrangian", 1.0, family="ring", overlap=0.6, gap="1/2", standing="bounded")
    (record,) = read_sources([benchmarks("b.json", entry)])[0].records
    assert (record.overlap, record.relative_gap, record.kind) == (0.6, 0.01, "heuristic")


def test_a_benchmark_keeps_its_version_settings_and_threads(benchmarks):
    entry = benchmark("pulp", 1.0, version="pulp 3", settings={"gapRel": 0}, threads=2)
    (record,) = read_sources([benchmarks("b.json", entry)])[0].records
    assert (record.version, record.settings, record.threads) == ("pulp 3", {"gapRel": 0}, 2)


def test_a_wrong_benchmark_without_an_objective_is_not_dropped(benchmarks):
    entry = benchmark("auto", 1.0, objective=float("nan"), standing="wrong")
    (record,) = read_sources([benchmarks("b.json", entry)])[0].records
    assert (record.wrong, record.objective) == (True, None)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone", None, "No such file"),
        ("a.jsonl", b"", "no results here"),
        ("a.jsonl", b'{"format": 99}\n', "Upgrade"),
        ("a.json", b"\x89PNG\xff", "not UTF-8"),
        ("a.json", b'{"benchmarks":\n[', "line 2: this is not valid JSON"),
        ("a.json", b'{"weights": [[1]]}', "not pytest-benchmark's JSON"),
        ("a.json", b'{"benchmarks": [1, {"stats": null}]}', "no benchmark has timings"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    done = cli("report", tmp_path / name, "--out", tmp_path / "out")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert cause in done.err
    assert not (tmp_path / "out").exists()
