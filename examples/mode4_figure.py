"""Our Mode 4 beside the published curves: one figure, and a table of the misses.

python examples/mode4_figure.py --published FILE --error-curves FILE --out mode4.png

The published file is CSV with the columns of SCENARIO, distance_m and pdr_simulated, and
perhaps control_simulated: the share of lost control messages, which that ratio leaves out.
"""

import argparse
import csv
import math
from collections import defaultdict
from pathlib import Path

import numpy as np
from mode4_validation import BIN, FARTHEST, delivery, read_error_curve

from v2vmatch import InputError
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.support.atomic import replacing
from v2vmatch.instances.roads.reception import ReceptionResult
from v2vmatch.reports import style

SCENARIO = ("density_per_km", "rate_hz", "power_dbm", "subchannels")
METRES = range(0, FARTHEST + 1, BIN)
CREDIT = (
    "Published simulation: Gonzalez-Martín, Sepulcre, Molina-Masegosa and Gozalvez, "
    "IEEE Trans. Veh. Technol. 68(2), 2019"
)
Curves = dict[tuple[int, ...], Floats]


def read_published(path: Path) -> Curves:
    """For each scenario, the delivery ratio and the control losses as two rows."""
    found: dict[tuple[int, ...], dict[float, list[float]]] = defaultdict(dict)
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                scenario = tuple(int(row[column]) for column in SCENARIO)
                shares = row["pdr_simulated"], row.get("control_simulated", 0)
                found[scenario][float(row["distance_m"])] = [float(share) for share in shares]
        if not found:
            raise ValueError
        return {key: np.array([curve[m] for m in METRES]).T for key, curve in found.items()}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except (KeyError, TypeError, ValueError, csv.Error):
        raise InputError(
            f"{path}: give CSV with the columns {', '.join(SCENARIO)}, distance_m and "
            f"pdr_simulated, and a row for each of 0, {BIN}, … {FARTHEST} m."
        ) from None


def draw(published: Curves, ours: Curves) -> bytes:
    rows = math.ceil(len(ours) / 4)
    with style.canvas(rows, 4, (10, 2.5 * rows + 0.6), sharex=True, sharey=True) as (
        figure,
        panels,
    ):
        for axes, scenario in zip(panels, ours, strict=False):
            axes.plot(METRES, ours[scenario], color=style.BLUE, label="v2vmatch mode4")
            axes.plot(
                METRES, published[scenario][0], "o", ms=3, color=style.VERMILION, label=CREDIT
            )
            axes.set_title("{} vehicles/km, {} Hz\n{} dBm, {} subchannels".format(*scenario))
            axes.set(ylim=(0, 1.02), xlabel="Distance (m)", ylabel="Packet delivery ratio")
            style.label_ticks(axes.yaxis, "{:.0%}".format)
            axes.label_outer()
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return style.encode(figure)["png"]


def compare(published: Curves, error_curves: Path, seed: int) -> Curves:
    """Run every scenario, and print its miss in percentage points."""
    print(
        "| Vehicles/km | Hz | dBm | Subchannels | Mean miss | Largest miss "
        "| Control losses subtracted |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    ours: Curves = {}
    for scenario, (theirs, control) in published.items():
        density, rate, power, subchannels = scenario
        curve = read_error_curve(error_curves, subchannels)
        shares = delivery(density, rate, power, subchannels, curve, seed)
        ours[scenario] = shares[:, ReceptionResult.RECEIVED]
        miss, fair = 100 * (ours[scenario] - theirs), 100 * (ours[scenario] - theirs + control)
        worst = int(np.abs(miss).argmax())
        print(
            f"| {' | '.join(map(str, scenario))} | {np.abs(miss).mean():.1f} "
            f"| {miss[worst]:+.1f} at {METRES[worst]} m "
            f"| {np.abs(fair).mean():.1f}, {max(fair, key=abs):+.1f} |",
            flush=True,
        )
    return ours


def main() -> None:
    parser = argparse.ArgumentParser(description="Our Mode 4 beside the published curves.")
    for flag in ("--published", "--error-curves", "--out"):
        parser.add_argument(flag, type=Path, required=True, metavar="FILE")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    try:
        if given.out.suffix != ".png":
            raise InputError(f"{given.out}: the figure is a PNG. Give a name that ends in .png.")
        published = read_published(given.published)
        with replacing(given.out) as scratch:
            scratch.write_bytes(draw(published, compare(published, given.error_curves, given.seed)))
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
