"""Our Mode 4 on the validation case of Gonzalez-Martín, Sepulcre, Molina-Masegosa and Gozalvez.

python examples/mode4_validation.py --density 200 --rate 10 --power 20 --subchannels 4 \\
    --error-curves FILE

It prints the packet delivery ratio at 0, 25, … 500 m. docs/mode4.md says where each value below
comes from. None is fitted to the published curves.
"""

import argparse
import csv
import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from v2vmatch import InputError
from v2vmatch.bench.roads.line_up import built_in
from v2vmatch.bench.roads.period import run_period
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.arrays import Floats
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.draws import Draw, stream
from v2vmatch.instances.roads.freeway import ring
from v2vmatch.instances.roads.path_loss import PathLoss, winner_b1
from v2vmatch.instances.roads.radio import ErrorCurve, Radio
from v2vmatch.instances.roads.reception import ReceptionResult
from v2vmatch.instances.roads.scenario import Scenario, check_number

FREQUENCY, HEIGHT = 5.91, 1.5  # GHz, m
NOISE_DBM, BLOCKS_IN_BAND = -95.0, 50
DATA_BLOCKS = {4: 10, 2: 12}  # by the number of subchannels
RATES = 10, 20, 25, 50  # Hz
SENSING_DBM = -90.5
LENGTH, LANES, SPEED = 2400.0, 4, 70.0  # m, both ways together, km/h
BIN, FARTHEST = 25, 500  # m
WARM_UP, COUNTED = 1, 6  # s; Mode 4 has settled for 3 s before that
MESSAGES = 60_000  # thin traffic is dropped up to four times, to count about so many


def path_loss(metres: Floats, _: float) -> Floats:
    free_space = 46.4 + 20 * np.log10(metres) + 20 * math.log10(FREQUENCY / 5)
    loss: Floats = np.maximum(winner_b1(metres, FREQUENCY, HEIGHT), free_space)
    return loss


def read_error_curve(path: Path, subchannels: int) -> ErrorCurve:
    """The rows for so many subchannels, from CSV with the columns subchannels, snr_db and bler."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if int(row["subchannels"]) == subchannels]
        points = sorted((float(row["snr_db"]), float(row["bler"])) for row in rows)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except (KeyError, TypeError, ValueError, csv.Error):
        raise InputError(
            f"{path}: give CSV with numbers under subchannels, snr_db, bler."
        ) from None
    if not points or not all(math.isfinite(db) and 0 <= lost <= 1 for db, lost in points):
        raise InputError(f"{path}: give rows for {subchannels} subchannels, with bler from 0 to 1.")
    return ErrorCurve(*zip(*points, strict=True))


def delivery(
    density: float, rate: int, power: float, subchannels: int, curve: ErrorCurve, seed: int = 0
) -> Floats:
    """The share of each ``ReceptionResult`` (column) at 0, 25, … 500 m."""
    check_number("density", density, 10, 1000, "vehicles/km")
    check_number("power", power, -30, 33, "dBm")
    if rate not in RATES or subchannels not in DATA_BLOCKS:
        raise InputError(f"Give a rate of {RATES} Hz, and 2 or 4 subchannels.")
    blocks, period_ms = DATA_BLOCKS[subchannels], 1000 // rate
    noise_dbm = NOISE_DBM + 10 * math.log10(blocks / BLOCKS_IN_BAND)
    scenario = Scenario(
        subframes=period_ms,
        subchannels=subchannels,
        path_loss=PathLoss("validation", path_loss),
        seed=seed,
        radio=Radio(power, 0.0, noise_dbm, blocks, False, SENSING_DBM, curve),
        period_ms=period_ms,
    )
    tuning = Tuning(keep_probability=0.0, rsrp_threshold=SENSING_DBM - 10 * math.log10(12 * blocks))
    vehicles = round(density * LENGTH / 1000)
    drops = min(4, max(1, round(MESSAGES / (vehicles * rate * COUNTED))))
    counts = np.zeros((FARTHEST // BIN + 1, len(ReceptionResult)))
    for drop in range(drops):
        counts += count_results(vehicles, replace(scenario, seed=seed * drops + drop), tuning)
    shares: Floats = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return shares


def count_results(vehicles: int, scenario: Scenario, tuning: Tuning) -> Floats:
    """One drop of the vehicles on the road, period by period as ``v2vmatch simulate`` runs it."""
    mode4, last, rate = built_in(Kind.MODE4, tuning, scenario), None, 1000 // scenario.period_ms
    road = ring(
        stream(scenario.seed, Draw.DROP), vehicles, LENGTH, LANES, SPEED, scenario.period_ms
    )
    counts = np.zeros((FARTHEST // BIN + 1, len(ReceptionResult)))
    for channel in channels(itertools.islice(road, (WARM_UP + COUNTED) * rate), scenario):
        decision = run_period(mode4, channel, last)
        last = decision.allocation
        if channel.snapshot.period >= WARM_UP * rate:
            pairs = (channel.distance <= FARTHEST) & ~np.eye(vehicles, dtype=bool)
            bins = np.rint(channel.distance[pairs] / BIN).astype(int)
            np.add.at(counts, (bins, decision.reception.result[pairs]), 1)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description="Mode 4 on the published validation case.")
    parser.add_argument("--density", type=float, default=200, help="vehicles/km over all lanes")
    parser.add_argument("--rate", type=int, default=10, choices=RATES, help="Hz")
    parser.add_argument("--power", type=float, default=20, help="dBm")
    parser.add_argument("--subchannels", type=int, default=4, choices=DATA_BLOCKS)
    parser.add_argument("--error-curves", type=Path, required=True, metavar="FILE")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    try:
        curve = read_error_curve(given.error_curves, given.subchannels)
        shares = delivery(
            given.density, given.rate, given.power, given.subchannels, curve, given.seed
        )
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    print(json.dumps({"pdr": shares[:, ReceptionResult.RECEIVED].round(6).tolist()}))


if __name__ == "__main__":
    main()
