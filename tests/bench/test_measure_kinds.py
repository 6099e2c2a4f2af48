import time

import pytest

import v2vmatch as vm
from v2vmatch.bench.measure import kinds, libraries


def test_a_library_past_its_time_limit_is_left_out_and_named(monkeypatch):
    calls = {"scipy": lambda: [0, 1], "lap": lambda: time.sleep(60), "lapjv": lambda: [1, 0]}
    monkeypatch.setattr(libraries, "_bare_calls", lambda instance: calls)
    monkeypatch.setattr(libraries, "TIME_LIMIT", 1.0)
    timed, failures = libraries.contenders([vm.Instance([[2, 0], [0, 2]]).weights], list(calls))
    assert [*timed] == ["scipy"]
    assert failures == ["`lap` takes over 1 s", "`lapjv` misses the optimum"]


def test_a_poor_answer_stops_the_measurement(spoil):
    spoil("auto")
    with pytest.raises(AssertionError, match="says optimal"):
        list(kinds.family_rows(vm.solve, 10))
