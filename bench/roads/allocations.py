"""Every allocation of a run as CSV, written period by period."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from v2vmatch.bench.roads.period import Decision
from v2vmatch.instances.files.names import guard
from v2vmatch.instances.files.tables.table_writing import writing
from v2vmatch.instances.roads.channel import Channel

Write = Callable[[str, Channel, Decision], None]
_COLUMNS = ("period", "scheduler", "vehicle", "subframe", "subchannel", "power_dbm")


@contextmanager
def allocation_file(path: Path | None) -> Iterator[Write]:
    """A function that adds one scheduler's period. The file appears when the run has ended."""
    if path is None:
        yield lambda scheduler, channel, decision: None
        return
    with writing(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        table = csv.writer(text, lineterminator="\n")
        table.writerow(_COLUMNS)

        def write(scheduler: str, channel: Channel, decision: Decision) -> None:
            snapshot, aired = channel.snapshot, decision.allocation
            dbm = channel.scenario.radio.power_dbm + 10 * np.log10(decision.gain)
            table.writerows(
                zip(
                    itertools.repeat(snapshot.period),
                    itertools.repeat(guard(scheduler)),
                    map(guard, snapshot.ids),
                    aired.subframe.tolist(),
                    aired.subchannel.tolist(),
                    (f"{level:g}" for level in dbm.round(6) + 0.0),
                )
            )

        yield write
