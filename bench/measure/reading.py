"""The time to read a long table, beside that of ``pandas.read_csv``."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from v2vmatch.bench.measure.timing import medians, print_table
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.files.formats.reading import read_instance

SHAPES = ((100, 1000, 7), (1000, 1000, 7))


def write_long_table(weights: Floats, path: Path) -> None:
    """A row an edge, with named vehicles and all the digits of each rate."""
    vehicle, subframe, subchannel = np.indices(weights.shape).reshape(3, -1)
    names = pa.array([f"car{i}" for i in range(len(weights))]).take(vehicle)
    columns = {"vehicle": names, "subframe": subframe, "subchannel": subchannel}
    table = pa.table(columns | {"rate": weights.ravel()})
    csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))


def rows(shapes: tuple[tuple[int, int, int], ...]) -> Iterator[list[str]]:
    """The times at each size, and their growth from the first size."""
    first = None
    for shape in shapes:
        weights = np.random.default_rng(0).uniform(1e5, 1e7, shape)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "rates.csv")
            write_long_table(weights, path)
            if not np.array_equal(read_instance(path).weights, weights):
                raise RuntimeError("The weights that were read differ from those written.")
            ours, theirs = partial(read_instance, path), partial(pd.read_csv, path)
            time = medians({"ours": ours, "pandas": theirs}, 2.0)
            size = path.stat().st_size
        first = first or time["ours"]
        ratios = (f"{time['ours'] / other:.2f}" for other in (time["pandas"], first))
        yield [f"{weights.size:,}", f"{size / 1e6:.0f} MB", *map(duration, time.values()), *ratios]


def main() -> None:
    headings = ["Rows", "File", "`read_instance`", "`pandas.read_csv`", "÷ pandas", "÷ first row"]
    print_table(headings, rows(SHAPES))
