import pytest

from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace


@pytest.fixture
def saved(tmp_path):
    """Text or bytes as a trace."""

    def save(content, name="trace", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Trace(path, **options)

    return save


@pytest.fixture
def read(saved):
    """A trace's content as {period: {id: (x, y)}}, to the millimetre."""

    def positions(content, **options):
        return {
            s.period: dict(zip(s.ids, map(tuple, s.xy.round(3).tolist()), strict=True))
            for s in read_trace(saved(content, **options))
        }

    return positions
