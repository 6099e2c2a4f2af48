import json
import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.measure import roads as measure
from v2vmatch.bench.roads.line_up import LineUp
from v2vmatch.bench.roads.records import Histogram
from v2vmatch.bench.roads.road import Road
from v2vmatch.bench.roads.simulation import simulate
from v2vmatch.bench.roads.store import read_simulation, write_simulation
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.path_loss import PathLoss, winner_b1
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.traces.positions import Trace


def trace(folder, rows):
    (folder / "trace.csv").write_text(f"time,id,x,y\n{rows}")
    return Road(Trace(folder / "trace.csv"))


def test_reception_at_500_metres_is_that_of_a_rayleigh_channel(tmp_path):
    road = trace(tmp_path, "0,a,0,0\n0,b,500,0\n29.9,a,0,0\n29.9,b,500,0\n")
    plain = PathLoss("plain", winner_b1, sigma=0.0)
    run = simulate(
        road, Scenario(subframes=10, path_loss=plain, reach=600), LineUp("auto", ["random"])
    )
    optimum, random = run.outcomes
    # The mean SNR is 29 − 128.0 + 104.0 = 5.0 dB, and a message needs 1.5 dB.
    assert random.within_reach.ratio == pytest.approx(math.exp(-(10**-0.35)), abs=0.06)
    assert random.by_distance[25] == random.within_reach
    assert random.within_reach.received + random.within_reach.range == 600
    assert optimum.within_reach.ratio == 1  # the best of 70 fades is never that deep
    assert [stretch.pairs for stretch in random.stretches] == [64] * 9 + [24]


def test_a_vehicle_that_returns_counts_once_and_an_empty_period_not_at_all(tmp_path):
    run = simulate(trace(tmp_path, "0,a,500,0\n0.1,b,550,0\n99,a,500,0\n"), Scenario(), LineUp())
    assert (run.vehicles, run.periods) == (2, 3)


def test_two_exact_solvers_and_the_same_seed_give_the_same_run():
    def counts(solver, seed):
        run = simulate(
            Road(periods=2, speed=250),
            Scenario(subframes=30, seed=seed),
            LineUp(solver, ["random"]),
        )
        return [(outcome.by_distance, outcome.planned_rate) for outcome in run.outcomes]

    assert counts("auto", 1) == counts("scipy", 1) != counts("auto", 2)


@pytest.mark.parametrize(
    ("name", "vehicles", "periods"),
    [
        ("bologna-acosta.fcd.xml.gz", 520, 30),
        ("ngsim-us101.csv", 22, 101),
    ],
)
def test_real_traces_run_without_a_conflict(shared_file, name, vehicles, periods):
    run = vm.simulate(shared_file(name), ["auto"])
    assert (run.vehicles, run.periods) == (vehicles, periods)
    assert {(o.conflicts, o.rejected, o.unanswered) for o in run.outcomes} == {(0, 0, 0)}
    assert run.outcomes[0].proven == periods


def test_a_quantile_is_the_least_value_that_covers_the_share():
    sample = Histogram((1.0, 2.0, 3.0), (5, 4, 1), 1.6, 2.96)
    assert [sample.quantile(share) for share in (0.5, 0.51, 0.9, 1)] == [1, 2, 2, 2.96]


@pytest.fixture
def stored(root, tmp_path):
    return shutil.copy(root / "tests/samples/simulation-1.json", tmp_path / "simulation.json")


def test_format_1_is_read_and_survives_writing(stored, tmp_path):
    run = read_simulation(tmp_path)
    assert (run.settings.trace, run.periods, len(run.outcomes)) == ("crossing.csv", 4, 5)
    assert [totals.kind for totals in run.outcomes[:2]] == ["solver", "greedy"]
    write_simulation(replace(run, periods=5), tmp_path)
    assert read_simulation(tmp_path) == replace(run, periods=5)


@pytest.mark.parametrize(
    ("change", "message"), [({"format": 4}, "has format 4.*Upgrade"), ({"map": 1}, "damaged")]
)
def test_a_newer_or_damaged_record_is_refused(stored, tmp_path, change, message):
    stored.write_text(json.dumps(json.loads(stored.read_text()) | change))
    with pytest.raises(InputError, match=message):
        read_simulation(tmp_path)


def test_format_2_is_read_and_written_back_whole(root, tmp_path):
    stored = shutil.copy(root / "tests/samples/simulation-2.json", tmp_path / "simulation.json")
    before, run = json.loads(stored.read_text()), read_simulation(tmp_path)
    assert (run.settings.tuning.power_levels, run.outcomes[-1].kind) == ((23, 13), "reception")
    write_simulation(run, tmp_path)
    assert json.loads(stored.read_text()) == before


def test_a_new_record_has_every_field_of_format_1_and_survives_writing(stored, tmp_path):
    old = json.loads(stored.read_text())
    run = vm.simulate(periods=2, speed=300, subframes=np.int64(30), counter=np.array([2, 3]))
    write_simulation(run, tmp_path)
    new = json.loads(stored.read_text())
    assert read_simulation(tmp_path) == run
    assert set(old) < set(new)
    assert set(old["settings"]) < set(new["settings"])
    assert all(set(old["outcomes"][0]) < set(totals) for totals in new["outcomes"])


def test_the_measurements_have_their_rows():
    road = Road(periods=1, speed=300)
    assert "`lagrangian`" in list(measure.time_table(road))[-1]
    assert list(measure.loss_table(road, 3, [4]))[-1].startswith("| 4 |")
    assert list(measure.crowd_table([9]))[-1].startswith("| 9 |")
    assert "--power-levels" in list(measure.variant_table(road, 3, 0))[-1]
