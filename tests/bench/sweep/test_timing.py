import numpy as np
import pytest

from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.worker import timing
from v2vmatch.bench.sweep.worker.timing import settled, spread
from v2vmatch.solvers.result import Result, Status, Timings


def test_a_slow_run_is_timed_once_and_a_fast_one_is_not():
    assert settled([2.0], spent=0)
    assert not settled([0.001], spent=0)


def test_steady_times_settle_sooner_than_noisy_ones_which_the_budget_ends():
    noisy = [0.001, 0.003, 0.002, 0.005, 0.004]
    assert settled([0.003] * 5, spent=0.05)
    assert not settled(noisy, spent=0.05)
    assert settled(noisy, spent=5)


def test_the_spread_is_the_scatter_of_medians_over_many_samples():
    samples = np.random.default_rng(0).normal(100, 10, (2000, 101))
    stated = np.mean([spread(sample.tolist()) for sample in samples[:200]])
    assert stated == pytest.approx(np.median(samples, axis=1).std() / 100, rel=0.1)


def test_a_max_min_time_includes_what_lies_between_the_solvers_calls(monkeypatch):
    answer = Result(Status.OPTIMAL, timings=Timings(1.0, 2.0))
    monkeypatch.setattr(timing.pipeline, "run", lambda *_: answer)
    monkeypatch.setattr(timing, "perf_counter", iter([10.0, 17.0]).__next__)
    assert timing.Solve("auto", RunOptions(objective="max-min"))(None).timings == Timings(5.0, 2.0)
