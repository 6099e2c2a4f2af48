import v2vmatch as vm
from v2vmatch.bench.measure import cliffs


def test_the_worst_pair_is_the_one_with_the_highest_multiple(monkeypatch):
    def times(call, against):
        call(), against()
        slow = "warm_start" in call.keywords and call.args[0][-1, -1] == call.args[0].max() == 11
        return (6.0, 2.0) if slow else (8.0, 8.0)

    monkeypatch.setattr(cliffs, "_times", times)
    rows = list(cliffs.rows(vm.solve, 12))
    assert [row[-1] for row in rows] == [*["1.0×"] * 3, "3.0×", "3.0×", "1.0×", "1.0×"]
    assert rows[4][0].startswith("The worst of 81: min(i, j) after")
