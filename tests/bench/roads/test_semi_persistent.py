"""Vehicles on a line, with no shadowing or fading. At 100 m, −71 dBm arrive: an RSRP of −90 dBm."""

import csv
import itertools
import json
import sys

import numpy as np
import pytest

from v2vmatch.bench.roads.line_up import built_in
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.bench.schedulers.semi_persistent import SemiPersistentScheduler
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.path_loss import PathLoss, winner_b1
from v2vmatch.instances.roads.radio import ErrorCurve, Radio
from v2vmatch.instances.roads.reception import receive
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import carried_over, random_start
from v2vmatch.instances.roads.snapshot import Snapshot

PLAIN = PathLoss("plain", winner_b1, sigma=0.0)


def line(period, metres):
    xy = np.column_stack([list(metres.values()), np.zeros(len(metres))])
    return Snapshot(period, tuple(metres), xy)


def candidates(kind, metres, subframes, leaving=(), seed=0, **tuning):
    """Those of vehicle 0, among 5 subframes, after it has heard the others on ``subframes``."""
    scenario = Scenario(5, 1, path_loss=PLAIN)
    channel = next(channels([line(0, dict(enumerate(metres)))], scenario))
    vehicles = SemiPersistentScheduler(kind, Tuning(**tuning), scenario)
    vehicles._leaving = np.isin(range(len(metres)), leaving)
    allocation = Allocation(subframes, [0] * len(metres))
    vehicles.sense(channel, allocation, receive(channel, allocation, channel.power))
    return sorted(vehicles.candidates(np.array([0]), np.random.default_rng(seed))[0])


def test_the_own_subframe_and_reserved_ones_are_dropped():
    assert candidates(Kind.MODE2, [0, 100, 200], [0, 1, 2]) == [3, 4]


def test_a_reservation_below_the_threshold_is_ignored():
    # From 200 m the RSRP is 12 dB less, −102 dBm.
    assert candidates(Kind.MODE2, [0, 100, 200], [0, 1, 2], rsrp_threshold=-100) == [2, 3, 4]


def test_the_last_message_before_a_move_reserves_nothing():
    assert candidates(Kind.MODE2, [0, 100, 200], [0, 1, 2], leaving=[1]) == [1, 3, 4]


def test_control_messages_that_collide_reserve_nothing():
    assert candidates(Kind.MODE2, [0, 100, -100], [0, 1, 1]) == [1, 2, 3, 4]


def test_the_threshold_rises_until_enough_candidates_remain():
    road = [0, 50, 400, 100, 200], [0, 1, 2, 3, 4]
    assert candidates(Kind.MODE2, *road) == [2]
    assert candidates(Kind.MODE2, *road, candidate_share=0.4) == [2, 4]


def test_mode_4_keeps_the_quietest_and_mode_2_does_not_rank():
    road = [0, 50, 400, 100, 200], [0, 1, 2, 3, 4]
    options = {"rsrp_threshold": 0, "candidate_share": 0.4}
    assert candidates(Kind.MODE4, *road, **options) == [2, 4]
    assert candidates(Kind.MODE2, *road, **options) == [1, 2, 3, 4]


def test_mode_4_cannot_rank_what_is_weaker_than_the_noise():
    # The noise is −104 dBm. From 600 m −102 dBm arrive, and from 800 m and beyond under −107.
    road = [0, 600, 800, 1200, 2000], [0, 1, 2, 3, 4]
    picks = {candidates(Kind.MODE4, *road, seed=seed, rsrp_threshold=0)[0] for seed in range(30)}
    assert picks == {2, 3, 4}


def test_mode_2_takes_its_own_subframes_back_when_too_few_candidates_remain():
    assert candidates(Kind.MODE2, [0], [0], candidate_share=0.8) == [1, 2, 3, 4]
    assert candidates(Kind.MODE2, [0], [0], candidate_share=0.9) == [0, 1, 2, 3, 4]
    assert candidates(Kind.MODE4, [0], [0], candidate_share=0.9) == [1, 2, 3, 4]


def test_without_sensing_every_resource_is_a_candidate():
    assert candidates(Kind.MODE2, [0, 100], [0, 1], sensing_window=0) == [0, 1, 2, 3, 4]


def driven(snapshots, scenario, **tuning):
    """Each period's subframes by vehicle."""
    scheduler, aired = built_in(Kind.MODE4, Tuning(**tuning), scenario), None
    for channel in channels(snapshots, scenario):
        last = random_start(channel) if aired is None else carried_over(channel, aired)
        aired = scheduler.allocate(channel, last).result.allocation
        scheduler.sense(channel, aired, receive(channel, aired, channel.power))
        yield dict(zip(channel.snapshot.ids, aired.subframe.tolist(), strict=True))


@pytest.mark.parametrize(
    ("period_ms", "tuning", "lengths"),
    [
        (100, {"keep_probability": 0}, set(range(5, 16))),
        (50, {"keep_probability": 0}, set(range(10, 31))),
        (100, {"keep_probability": 0, "counter": (1, 1)}, {1}),
        (100, {"keep_probability": 1}, set()),
    ],
)
def test_a_resource_is_kept_for_the_counters_length(period_ms, tuning, lengths):
    road = (line(period, {i: 10.0 * i for i in range(40)}) for period in range(8000 // period_ms))
    history = list(driven(road, Scenario(100, 1, period_ms=period_ms), **tuning))
    runs = [[len(list(g)) for _, g in itertools.groupby(p[i] for p in history)] for i in range(40)]
    assert {length for own in runs for length in own[1:-1]} == lengths


def test_what_a_vehicle_has_sensed_follows_it_when_others_come_and_go():
    def road(period):
        passing = {f"p{n}": 5000.0 * (n % 5 + 1) for n in range(period, period + period % 3)}
        pair = {"a": 0.0, "b": 50.0} if period % 2 else {"b": 50.0, "a": 0.0}
        return line(period, passing | pair)

    scenario = Scenario(6, 1, path_loss=PLAIN)
    history = list(driven(map(road, range(120)), scenario, keep_probability=0, sensing_window=200))
    moves = [
        (before, now, one, other)
        for before, now in itertools.pairwise(history)
        for one, other in ("ab", "ba")
        if before[one] != now[one]
    ]
    assert len(moves) > 15
    assert all(now[one] != before[other] for before, now, one, other in moves)


def test_an_error_curve_and_a_sensitivity_decide_reception():
    # 0 and 1 are 100 m apart, at an SNR of 32.94 dB. From 2, at 300 m, less than −90 dBm arrive.
    radio = Radio(sensitivity_dbm=-90, error_curve=ErrorCurve((30.0, 40.0), (0.5, 0.0)))
    road = (line(period, {0: 0, 1: 100, 2: 400}) for period in range(300))
    allocation, lost = Allocation([0, 1, 2], [0, 0, 0]), np.zeros((3, 3))
    for channel in channels(road, Scenario(3, 1, path_loss=PLAIN, radio=radio)):
        lost += receive(channel, allocation, channel.faded).result != 0
    assert (lost[0, 1] + lost[1, 0]) / 600 == pytest.approx(0.353, abs=0.05)
    assert lost[2, 1] == 300


@pytest.fixture
def validation(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    yield __import__("mode4_validation")
    for name in ("mode4_validation", "mode4_figure"):
        sys.modules.pop(name, None)


def test_the_validation_case_has_the_stated_path_loss(validation):
    loss = validation.path_loss(np.array([10.0, 100, 200, 300, 500]), 0)
    assert loss == pytest.approx([67.85, 87.85, 95.59, 102.64, 111.51], abs=0.01)


def test_mode_4_follows_the_published_curve(validation, shared_file, monkeypatch, capsys):
    with shared_file("mode4-gonzalez-martin-2019.csv").open() as file:
        published = [float(row["pdr_simulated"]) for row in csv.DictReader(file)][:21]
    curves = str(shared_file("bler-gonzalez-martin-2019.csv"))
    monkeypatch.setattr(sys, "argv", ["", "--density", "100", "--error-curves", curves])
    monkeypatch.setattr(validation, "COUNTED", 1)
    monkeypatch.setattr(validation, "MESSAGES", 0)
    validation.main()
    miss = np.abs(np.array(json.loads(capsys.readouterr().out)["pdr"]) - published)
    assert miss.mean() < 0.03
    assert miss.max() < 0.06


def test_the_figure_command_prints_the_miss_and_draws(validation, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    figure = __import__("mode4_figure")
    monkeypatch.setattr(figure, "delivery", lambda *_: np.full((21, 4), 0.5))
    columns = "pdr_simulated,control_simulated"
    rows = "".join(f"100,10,20,4,{m},{0.71 if m == 50 else 0.5},0.01\n" for m in range(0, 501, 25))
    (tmp_path / "p.csv").write_text(f"{','.join(figure.SCENARIO)},distance_m,{columns}\n{rows}")
    (tmp_path / "e.csv").write_text("subchannels,snr_db,bler\n4,0,1\n4,9,0\n")
    arguments = ["", "--out", "x.png", "--error-curves", "e.csv", "--published"]
    monkeypatch.setattr(sys, "argv", [*arguments, "p.csv"])
    figure.main()
    assert "| 1.0 | -21.0 at 50 m | 1.9, -20.0 |" in capsys.readouterr().out
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setattr(sys, "argv", [*arguments, "e.csv"])
    with pytest.raises(SystemExit, match="2"):
        figure.main()
    assert "e.csv: give CSV with the columns" in capsys.readouterr().err
