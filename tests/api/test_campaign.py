import importlib
import os
import sys

import pandas as pd
import pytest

import v2vmatch as vm
from v2vmatch.bench.campaign import running
from v2vmatch.bench.campaign.records import Campaign, mean_of
from v2vmatch.reports.roads.campaign import answers

SMALL = {"periods": 2, "subframes": 12, "subchannels": 2}
FLAGS = [f"--{name}={value}" for name, value in SMALL.items()]


def road(vehicles=5, gap=30):
    rows = [(t, f"car{i}", gap * i + 10 * t, 0) for t in (0, 1) for i in range(vehicles)]
    return pd.DataFrame(rows, columns=["time", "id", "x", "y"])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    road().to_csv("a.csv", index=False)
    yield tmp_path
    for name in ("mine", "helper"):
        sys.modules.pop(name, None)


@pytest.fixture
def runs(monkeypatch):
    """The seeds that were simulated. No page is drawn."""
    seen, simulate = [], running.simulate
    monkeypatch.setattr(running, "simulate", lambda o: seen.append(o.seed) or simulate(o))
    monkeypatch.setattr("v2vmatch.reports.render.render", lambda *_: None)
    monkeypatch.setattr("v2vmatch.reports.roads.campaign.campaign_report", lambda _: None)
    return seen


def test_a_campaigns_rows_equal_those_of_single_runs_with_the_same_seeds(cli, folder):
    names = ["auto", "mode4", "reception"]
    flags = [*FLAGS, *(f"--scheduler={name}" for name in names), "--power=20", "--skip=0.3"]
    flags += ["--keep-probability=0", "--seed=3", "--seeds=2", "--jobs=2", "--json"]
    done = cli("campaign", "a.csv", "--speeds", "200,300", *flags)
    assert (done.code, "6 runs. Expect roughly" in done.err) == (0, True)
    options = SMALL | {"power": 20, "skip": 0.3, "keep_probability": 0}
    singles = [
        vm.simulate(schedulers=names, seed=seed, **where, **options).to_frame()
        for where in ({"trace": "a.csv"}, {"speed": 200}, {"speed": 300})
        for seed in (3, 4)
    ]
    expected = pd.concat(singles, ignore_index=True).drop(columns="seconds")
    for table in (pd.read_csv(done.json["table"]), pd.DataFrame(done.json["rows"])):
        pd.testing.assert_frame_equal(table.drop(columns="seconds"), expected, rtol=1e-12)
    assert list(expected)[:5] == ["road", "density", "seed", "scheduler", "reception_ratio"]
    assert expected.reception_ratio.nunique() > 6
    page = (folder / done.json["page"]).read_text()
    assert all(words in page for words in ("against density", "against distance", "20 dBm"))


def test_density_is_the_neighbours_within_reach_over_twice_the_reach():
    # At 100 m apart, the two ends have one neighbour and the other three have two.
    assert vm.simulate(road(5, 100), ["random"], **SMALL).density == pytest.approx(8 / 5 / 0.32)


def test_a_stopped_campaign_resumes_and_a_changed_one_does_not(folder, runs):
    def go(**changes):
        runs.clear()
        return vm.campaign("a.csv", ["random"], out="out", **SMALL | {"seeds": 3} | changes)

    def stop(done):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        go(progress=stop)
    assert (go().seeds, runs) == ([0, 1, 2], [2])
    assert (len(go(seeds=4).to_frame()), runs) == (4, [3])
    next(folder.glob("out/runs/*/seed-1/simulation.json")).write_text("{")
    assert (go().seeds, runs) == ([0, 1, 2], [1])
    assert go(power=10).seeds == runs
    road(gap=31).to_csv("a.csv", index=False)
    assert go().seeds == runs


def test_an_edited_scheduler_or_one_from_a_notebook_runs_again(folder, runs):
    def go(scheduler):
        runs.clear()
        vm.campaign("a.csv", [scheduler], seeds=1, out="out", **SMALL)
        return len(runs)

    (folder / "helper.py").write_text("def subframes(n):\n    return list(range(n))\n")
    (folder / "mine.py").write_text(
        "from helper import subframes\nK = 0\n"
        "def f(p):\n    return subframes(len(p.ids)), [K] * len(p.ids)\n"
    )
    assert [go("mine:f"), go("mine:f")] == [1, 0]
    importlib.import_module("mine").K = 1
    assert [go("mine:f"), go("mine:f")] == [1, 0]
    (folder / "helper.py").write_text("def subframes(n):\n    return [0] * n\n")
    assert go("mine:f") == 1

    def own(period):
        return period.last

    assert [go(own), go(own)] == [1, 1]


def test_a_schedulers_variables_count_as_they_are_in_the_notebook(folder, runs):
    def go(**more):
        runs.clear()
        found = vm.campaign(road(30, 5), ["mine:f"], seeds=2, cluster_size=10, **SMALL, **more)
        return found.to_frame().reception_ratio.tolist()

    (folder / "helper.py").write_text("import threading\nlock = threading.Lock()\nP = {'k': 1}\n")
    (folder / "mine.py").write_text(
        "import helper\nNAMES = {'a', 'b', 'c'}\ndef f(p):\n"
        "    place = p.xy[:, 0].argsort().argsort()\n"
        "    return place % 12, place // 12 % 2 * helper.P['k']\n"
    )
    before = go(out="out")
    assert (go(out="out"), runs) == (before, [])
    sys.modules["helper"].P["k"] = 0
    assert go(out="out") == go() == go(jobs=2) != before


def test_a_worker_that_dies_or_refuses_ends_the_campaign_with_its_cause():
    def dies(period):
        os._exit(7)

    with pytest.raises(vm.InputError, match="exit code 7"):
        vm.campaign(road(), [dies], seeds=2, jobs=2, **SMALL)
    with pytest.raises(vm.InputError, match=r"^awareness range"):
        vm.campaign(road(), ["random"], seeds=2, jobs=2, awareness_range=0, **SMALL)


def test_the_interval_is_students_over_the_seeds():
    # A deviation of 1, and t = 4.303 at 2 degrees of freedom.
    assert mean_of([1, 2, None, 3]) == pytest.approx((2, 4.303 / 3**0.5), rel=1e-3)
    assert mean_of([1]) == (1, None)


def test_a_lead_is_claimed_only_if_the_seeds_bear_it_out():
    def together(period):
        return [0] * 5, [0] * 5

    def apart(period):
        return list(range(5)), [0] * 5

    def also_apart(period):
        return apart(period)

    def broken(period):
        raise ValueError("no")

    def headline(schedulers, seeds=3):
        found = vm.campaign({"line": road()}, schedulers, seeds=seeds, **SMALL)
        return answers(found)[0].headline

    assert headline([together, apart]) == "apart"
    assert headline([together, apart], [7]) == "apart, on this one seed"
    assert headline([apart, also_apart]) == "The seeds do not tell apart from also_apart"
    with pytest.warns(RuntimeWarning, match="broken failed"):
        assert headline([broken, together]) == "Only together is ranked"


def test_a_road_with_nobody_to_hear_and_a_failing_scheduler_still_get_a_page(cli, folder):
    road(1).to_csv("=alone.csv", index=False)
    (folder / "mine.py").write_text("def f(period):\n    raise SystemExit\n")
    flags = "--scheduler=random", "--scheduler=mine:f", "--seeds=2"
    done = cli("campaign", "=alone.csv", *FLAGS, *flags)
    assert (done.code, "mine.py, line 2" in done.err) == (1, True)
    assert "\n'=alone.csv,0.0,0,random,," in (folder / "out/campaign/campaign.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("a.csv gone.csv", "gone.csv"),
        ("a.csv a.csv", "there twice"),
        ("a.csv --skip 5", "the trace ends 1 s after"),
        ("-", "Name a file"),
        ("--speeds 70,1000", "from 5 to 300"),
        ("--speeds fast", "Give numbers"),
        ("--seeds 0", "seeds: found 0"),
        ("--jobs 0", "jobs: found 0"),
        ("--scheduler nope", "no scheduler"),
        ("--columns id=2", "describe a trace"),
        ("--out a.csv/out", "cannot write there"),
        ("--out .", "campaign.csv: v2vmatch did not write"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(cli, folder, runs, arguments, words):
    (folder / "campaign.csv").write_text("mine")
    done = cli("campaign", *arguments.split())
    assert (done.code, runs, (folder / "out").exists()) == (2, [], False)
    assert words in done.err


def test_a_campaign_and_a_simulation_print_in_a_few_lines():
    found = vm.campaign([road(), road(8)], ["random", "greedy"], seeds=2, **SMALL)
    assert isinstance(found, Campaign)
    assert list(found.runs) == ["frame 1", "frame 2"]
    assert (len(repr(found).splitlines()), len(repr(found.first).splitlines())) == (6, 4)
    assert len(repr(found.first.outcomes)) < 400
    line = vm.plot(found).axes[0].lines[0]
    means = found.to_frame().query("scheduler == 'random'").groupby("road").mean(numeric_only=True)
    assert line.get_xydata() == pytest.approx(means[["density", "reception_ratio"]].to_numpy())
