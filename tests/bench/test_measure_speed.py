import v2vmatch as vm
from v2vmatch.bench.measure import speed


def test_each_row_holds_a_case_two_times_and_their_ratio(monkeypatch):
    gains = speed.fresh_gains
    monkeypatch.setattr(speed, "fresh_gains", lambda family, _, *rest: gains(family, 10, *rest)[:1])

    def medians(calls, _):
        for call in calls.values():
            call()
        return {name: {"ours": 1.0, "scipy": 2.0}.get(name, 3.0) for name in calls}

    monkeypatch.setattr(speed, "medians", medians)
    rows = {case: rest for case, *rest in (*speed._solving(vm.solve), *speed._proving(vm.solve))}
    assert rows["ties, N = 100, K = 1"] == ["1.00 s", "2.00 s (scipy)", "2×"]
    assert rows["`exact=True` and `verify`: ties, N = 1000, K = 7"] == [
        "1.00 s",
        "3.00 s (recipe)",
        "3×",
    ]
