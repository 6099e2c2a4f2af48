"""Leaving out the start of a road, the sending power, and the estimate of the time."""

import json
import shutil

import pandas as pd
import pytest

import v2vmatch as vm
from v2vmatch.bench.roads.store import read_simulation, write_simulation

# Vehicle i enters at second 100 + i, and all stay until second 106.
FILLING = pd.DataFrame(
    [(100 + t, f"v{i}", 25.0 * (t - i), 0) for t in range(7) for i in range(t + 1)],
    columns=["time", "id", "x", "y"],
)


def test_skip_leaves_out_the_seconds_in_which_a_road_fills():
    early, late = (vm.simulate(FILLING, ["random"], periods=21, skip=s) for s in (0, 4))
    assert (early.vehicles, late.vehicles, late.periods, late.map.period) == (3, 7, 21, 60)
    assert "starts with 1 vehicle and fills to 3" in early.notes[-1]
    assert "--skip" not in " ".join(late.notes)


def test_a_frame_gives_what_its_file_gives(tmp_path):
    FILLING.to_csv(tmp_path / "t.csv", index=False)
    stamps = pd.Timestamp("2024-05-01") + pd.to_timedelta(FILLING.time, "s")
    same = [
        tmp_path / "t.csv",
        FILLING.sample(frac=1, random_state=0),
        FILLING.set_index(["time", "id"]),
        FILLING.assign(time=stamps),
        FILLING.assign(time=pd.to_timedelta(FILLING.time, "s")),
    ]
    runs = [vm.simulate(trace, ["random"], skip=5.5) for trace in same]
    assert len({(run.map, run.outcomes[0].by_distance) for run in runs}) == 1
    with pytest.raises(vm.InputError, match='the DataFrame, row 2, column "x"'):
        vm.simulate(FILLING.assign(x=FILLING.x.where(FILLING.index != 2)))
    with pytest.raises(vm.InputError, match="no rows"):
        vm.simulate(FILLING[:0])


def test_power_is_every_schedulers():
    names, options = ["auto", "mode4", "reception"], {"periods": 1, "speed": 300}
    weak, strong = (
        vm.simulate(None, names, power=p, keep_probability=0, **options) for p in (0, 23)
    )
    assert [totals.mean_power_dbm for totals in weak.outcomes] == [0, 0, 0]
    for low, high in zip(weak.outcomes, strong.outcomes, strict=True):
        assert low.within_reach.range > 20 * high.within_reach.range
    unfair = vm.simulate(None, ["random", "reception"], power_levels=[10], **options)
    assert "Other schedulers send at 23 dBm" in unfair.notes[0]


def test_a_crowd_gets_an_estimate_before_its_first_period(cli, tmp_path, monkeypatch):
    def stop(*_):
        raise vm.InputError("the first period")

    monkeypatch.setattr("v2vmatch.bench.roads.simulation.pairs_of", stop)
    crowd = pd.DataFrame(
        {"time": 0, "id": [f"v{i}" for i in range(2200)], "x": range(2200), "y": 0}
    )
    crowd.to_csv(tmp_path / "t.csv", index=False)
    said = cli("simulate", tmp_path / "t.csv", "--out", tmp_path / "out").err
    assert said.startswith("With 2,200 vehicles at once, expect roughly")
    with pytest.warns(RuntimeWarning, match="to settle"), pytest.raises(vm.InputError):
        vm.simulate(crowd)


def test_format_3_is_read_and_written_back_whole(root, tmp_path):
    stored = shutil.copy(root / "tests/samples/simulation-3.json", tmp_path / "simulation.json")
    before, run = json.loads(stored.read_text()), read_simulation(tmp_path)
    assert (before["format"], run.settings.skip, run.settings.power) == (3, 0.5, 20)
    write_simulation(run, tmp_path)
    assert json.loads(stored.read_text()) == before
