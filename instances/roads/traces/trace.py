"""A trace file as snapshots. Its content tells the format, not its name."""

import gzip
import re
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.source import opened
from v2vmatch.instances.roads.snapshot import PERIOD_MS, Snapshot
from v2vmatch.instances.roads.traces.ns2 import MOVEMENT, ns2_segments
from v2vmatch.instances.roads.traces.positions import CutOff, Segment, Trace
from v2vmatch.instances.roads.traces.projection import in_metres
from v2vmatch.instances.roads.traces.resampling import resample
from v2vmatch.instances.roads.traces.sumo import sumo_segments
from v2vmatch.instances.roads.traces.trace_table import table_segments
from v2vmatch.instances.roads.traces.tracks import noting_gaps

_BLOCK = 2**16
_XML = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<")  # after any byte-order mark


def read_trace(trace: Trace, first: int = 0) -> Iterator[Snapshot]:
    """The vehicles every 100 ms, from period ``first``. Assumptions go to ``trace.notes``."""
    trace.notes.clear()
    segments, periods = noting_gaps(in_metres(_segments(trace), trace), trace), 0
    last = 0
    try:
        for snapshot in resample(segments, str(trace.path)):
            if (last := snapshot.period) >= first:
                periods += 1
                yield snapshot
    except CutOff as error:
        advice = f" To simulate what is there, pass --periods {periods}" if periods else ""
        raise InputError(f"{error}{advice}") from None
    if last < first:
        raise InputError(
            f"{trace.path}: --skip leaves nothing, for the trace ends "
            f"{last * PERIOD_MS / 1000:g} s after its first position. Skip less."
        )


def _segments(trace: Trace) -> Iterator[Segment]:
    if trace.frame is not None:
        yield from table_segments(None, trace)
        return
    if _is_xml(trace.path):
        _refuse_columns(trace, "XML")
        yield from sumo_segments(trace, _blocks(trace.path))
        return
    with opened(trace.path) as source:
        with source.path.open("rb") as file:
            start = file.read(_BLOCK).replace(b"\0", b"")  # so that UTF-16 reads like ASCII
        if MOVEMENT.search(start.decode("latin-1")):
            _refuse_columns(trace, "an ns-2 file")
            yield from ns2_segments(source, trace)
        else:
            yield from table_segments(source, trace)


def _refuse_columns(trace: Trace, kind: str) -> None:
    if trace.columns is not None:
        raise InputError(
            f"{trace.path}: this is {kind}, which has no columns. Leave out --columns."
        )


def _is_xml(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe cannot be read twice, and a missing file not once
            return ".xml" in path.suffixes
    except OSError:
        return False
    with closing(_blocks(path)) as blocks:
        return bool(_XML.match(next(blocks, b"")))


def _blocks(path: Path) -> Generator[bytes, None, None]:
    """The content, unpacked on the way: a city's trace may not fit the disk unpacked."""
    try:
        with path.open("rb") as file:
            content = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            yield from iter(partial(content.read1, _BLOCK), b"")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the gzip file is cut off or damaged. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. Check the path.") from None
