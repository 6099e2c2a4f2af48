from v2vmatch.bench.measure import reading


def test_the_benchmark_reads_back_what_it_writes(monkeypatch):
    monkeypatch.setattr(reading, "medians", lambda calls, _: {"ours": 3.0, "pandas": 2.0})
    (row,) = reading.rows(((30, 200, 7),))
    assert (row[0], row[-2:]) == ("42,000", ["1.50", "1.00"])
