"""CPU time, and the rounds of a sweep."""

import json
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.sweep.execution import rounds
from v2vmatch.bench.sweep.execution.executor import LocalExecutor
from v2vmatch.bench.sweep.plan import RunOptions
from v2vmatch.bench.sweep.records import Round
from v2vmatch.bench.sweep.store import read_records
from v2vmatch.bench.sweep.waiting import busy_notice
from v2vmatch.bench.sweep.worker import timing
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.result import Result, Status, Timings

BURN = "import time\nend = time.thread_time() + 0.05\nwhile time.thread_time() < end: pass"


def test_a_slow_run_is_timed_once_a_round_and_a_fast_one_at_least_three_times():
    assert timing.enough(1, 1, spent=2.0)
    assert not timing.enough(0, 1, spent=2.0)
    assert not timing.enough(2, 5, spent=0.1)
    assert timing.enough(3, 5, spent=0.1)


def test_the_spread_is_the_scatter_of_means_over_many_samples():
    samples = np.random.default_rng(0).normal(100, 10, (2000, 101))
    stated = np.mean([rounds.spread(sample.tolist()) for sample in samples[:200]])
    assert stated == pytest.approx(samples.mean(axis=1).std() / 100, rel=0.1)


@pytest.mark.parametrize(
    ("objective", "used", "timings", "cpu"),
    [
        ("sum", 7.0, Timings(1.0, 2.0), 3.0),  # the other four seconds checked the answer
        ("sum", 5.0, Timings(1.0, 2.0), 1.0),  # and the solver waited for two
        ("max-min", 7.0, Timings(5.0, 2.0), 7.0),  # what lies between the solver's calls counts
    ],
)
def test_both_clocks_cover_the_same_span(monkeypatch, objective, used, timings, cpu):
    answer = Result(Status.OPTIMAL, timings=Timings(1.0, 2.0))
    monkeypatch.setattr(timing.pipeline, "run", lambda *_: answer)
    monkeypatch.setattr(timing, "perf_counter", iter([10.0, 17.0]).__next__)
    monkeypatch.setattr(timing, "process_time", iter([1.0, 1.0 + used]).__next__)
    monkeypatch.setattr(timing, "children_time", float)
    run = timing.Solve("auto", RunOptions(objective=objective))(None)
    assert (run.result.timings, run.cpu) == (timings, cpu)


@pytest.fixture
def server():
    """A child that outlives the call, as a pool's worker does, and burns CPU when asked."""
    code = f"import sys\nfor _ in sys.stdin:\n    exec({BURN!r})\n    print(flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        yield lambda: (child.stdin.write(b"\n"), child.stdout.readline())


@pytest.mark.parametrize("where", ["thread", "child", "lasting child", "nowhere"])
def test_cpu_time_counts_threads_and_children_but_no_sleep(monkeypatch, request, where):
    def in_thread():
        (thread := threading.Thread(target=exec, args=(BURN, {}))).start()
        thread.join()

    work = {
        "thread": in_thread,
        "child": lambda: subprocess.run([sys.executable, "-c", BURN], check=True),
        "nowhere": lambda: time.sleep(0.3),
    }.get(where) or request.getfixturevalue("server")
    monkeypatch.setattr(timing.pipeline, "run", lambda *_: (work(), Result(Status.OPTIMAL))[1])
    assert (timing.Solve("auto", RunOptions())(None).cpu >= 0.049) == (where != "nowhere")


def test_the_instances_of_a_case_take_turns(monkeypatch):
    met = []

    def run(instance, name, options, criterion):
        met.append(options.seed)
        return Result(Status.OPTIMAL, timings=Timings(solve=1e-6))

    monkeypatch.setattr(timing.pipeline, "run", run)
    monkeypatch.setattr(timing, "enough", lambda turns, *_: turns == 3)
    timing.hold(*(Recipe("independent", 3, seed=seed) for seed in range(3)))
    repeats = timing.repeat(timing.Solve("auto", RunOptions()))
    assert (met[-9:], [r.times.repeats for r in repeats]) == ([0, 1, 2] * 3, [3, 3, 3])


def test_a_solver_meets_each_size_in_every_round_and_in_changing_order(sweep, folder, trace):
    with closing(LocalExecutor(1, 1)) as fresh:  # its workers know of the trace
        summary = sweep("odd_solvers:traced", on=fresh, sizes=(1, 2, 3, 4, 5))
    sizes = [size for size in map(int, trace.read_text().split()) if size != 6]
    orders = {tuple(sizes[start : start + 5]) for start in range(0, len(sizes), 5)}
    assert min(Counter(sizes).values()) >= 3  # a round may begin with the size that ended the last
    assert len(orders) >= 4
    assert read_records(folder) == summary.records
    for record in summary.records:
        assert len(record.rounds) == rounds.ROUNDS
        assert record.cpu == pytest.approx(np.prod([t.cpu for t in record.rounds]) ** 0.2, 1e-4)
        assert record.repeats == sum(times.repeats for times in record.rounds)


def test_a_wrong_answer_or_a_crash_in_a_later_round_is_recorded(sweep, folder):
    wrong, _ = sweep("odd_solvers:wrong_on_return", sizes=(8, 9)).records
    assert (wrong.standing, len(wrong.rounds) > 1) == ("wrong", True)
    assert vm.read_instance(folder / wrong.saved).digest() == wrong.digest
    crashed, _ = sweep("odd_solvers:dies_on_return", sizes=(8, 9)).records
    assert (crashed.outcome, "later round" in crashed.message) == ("crash", True)


def test_no_round_from_this_machine_joins_the_times_of_another(sweep, folder):
    sweep("hungarian")
    line = json.loads((folder / "results.jsonl").read_text())
    line |= {"rounds": line["rounds"][:1], "machine": line["machine"] | {"id": "elsewhere"}}
    (folder / "results.jsonl").write_text(json.dumps(line) + "\n")
    assert len(sweep("hungarian").records[0].rounds) == 1


@pytest.mark.parametrize(
    ("waited", "settings", "opening"),
    [
        (0.03, {}, ""),
        (0.1, {}, "The machine was busy. Runs waited for a core for 10%"),
        (0.6, {}, "The machine was busy. Runs waited for a core for 60%"),
        (0.9, {"function": "my:solve"}, "The machine was busy, or a solver waits."),
    ],
)
def test_waiting_for_a_core_is_said_plainly(root, waited, settings, opening):
    old = next(r for r in read_records(root / "tests/samples/results-v1.jsonl") if r.total)
    times = (Round(0.0, 0.1, 0.0, 0.1, 0.1, 3, waited),)
    notice = busy_notice([replace(old, total=0.1, cpu=0.1, rounds=times, settings=settings)])
    assert (notice.startswith(opening), bool(notice)) == (True, bool(opening))
    assert busy_notice([old]) == ""
