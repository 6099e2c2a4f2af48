"""Solvers that misbehave, in real worker processes."""

import os
import platform
import tempfile
from contextlib import closing

import pytest

import v2vmatch as vm
from v2vmatch.bench.sweep.execution import process
from v2vmatch.bench.sweep.execution.executor import LocalExecutor
from v2vmatch.formulations.errors import InputError


def test_a_record_holds_the_instance_the_proof_and_the_cost(sweep):
    [record] = sweep("hungarian", families=("machol-wien",), sizes=(9,), subchannels=(3,)).records
    assert record.digest == vm.generate(**record.recipe).digest()
    assert record.objective == record.bound == 9 * 8 * 7 / 6  # n(n-1)(n-2)/6
    assert (record.status, record.standing, record.gap) == ("optimal", "exact", 0)
    assert (record.vehicles, record.subframes, record.sense) == (9, 9, "min")
    assert min(record.build, record.solve, record.recover) > 0
    assert record.counts["reduction"] == 9 * 9 * 3
    assert record.repeats >= 3
    assert "numba" in record.version
    assert record.settings


def test_a_built_in_solver_that_returns_a_poor_allocation_is_caught(sweep, root, monkeypatch):
    spoil = (  # the fixture of that name, applied in each worker as it starts
        f"import pytest, runpy; names = runpy.run_path({str(root / 'tests/conftest.py')!r}); "
        "names['spoil'].__wrapped__(pytest.MonkeyPatch())('hungarian'); "
    )
    monkeypatch.setattr(process, "_SERVE", spoil + process._SERVE)
    with closing(LocalExecutor(jobs=1, threads=1)) as spoiled:
        for objective in ("sum", "max-min"):
            [record] = sweep("hungarian", on=spoiled, objective=objective).records
            assert (record.status, record.standing) == ("optimal", "wrong")
            assert record.gap > 0


def test_a_worker_inherits_no_tuning_of_the_allocator_but_keeps_the_users_variables(monkeypatch):
    given = {"MALLOC_TRIM_THRESHOLD_": "65536", "PYTHONHASHSEED": "6640", "MY_LICENCE": "mine"}
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    with closing(process.Worker(threads=1)) as worker:
        assert [worker.call(os.getenv, name) for name in given] == [None, "0", "mine"]


def test_a_hang_is_killed_with_its_children_and_larger_sizes_are_spared(
    sweep, trace, ended, tmp_path, monkeypatch
):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with closing(LocalExecutor(jobs=2, threads=1)) as executor:
        summary = sweep("hang=odd_solvers:hang", on=executor, sizes=(4, 8, 12), time_limit=1)
    small, hung, spared = summary.records
    assert (small.outcome, hung.outcome, spared.outcome) == ("finished", "timeout", "skipped")
    assert hung.total is None
    assert "timed out at N = 8" in spared.message
    [child] = trace.read_text().split()
    assert ended(int(child))
    assert not list(scratch.iterdir())


def test_a_crash_becomes_a_record_and_the_sweep_goes_on(sweep):
    crashed, larger = sweep("odd_solvers:segfault", sizes=(8, 9)).records
    assert crashed.outcome == "crash"
    assert "SIGSEGV" in crashed.message
    assert larger.standing == "exact"


def test_an_exception_is_recorded_without_this_machines_folders_or_name(sweep, folder, root):
    [record] = sweep("odd_solvers:raises").records
    assert record.outcome == "crash"
    assert "OSError: no licence in odd_solvers.py" in record.message
    assert platform.node() not in record.message.split("for ")[1]
    assert str(root) not in (folder / "results.jsonl").read_text()


def test_a_solver_that_passes_the_memory_cap_is_stopped(sweep):
    summary = sweep("odd_solvers:glutton", "hungarian", sizes=(8, 9), memory_limit=100)
    assert [r.outcome for r in summary.records] == ["memory", "finished", "skipped", "finished"]
    assert "killed" in summary.records[0].message


@pytest.mark.skipif(platform.system() != "Linux", reason="elsewhere memory is only sampled")
def test_a_brief_peak_of_memory_is_measured_and_held_to_the_cap(sweep):
    [allowed] = sweep("odd_solvers:forty_mib").records
    assert 38 < allowed.peak_memory / 2**20 < 45
    [capped] = sweep("odd_solvers:forty_mib", memory_limit=30).records
    assert capped.outcome == "memory"


def test_a_first_calls_cost_is_neither_timed_nor_limited(sweep):
    [record] = sweep("odd_solvers:slow_start", time_limit=0.9).records
    assert record.outcome == "finished"


def test_compilation_in_the_middle_of_a_sweep_counts_against_no_limit(sweep):
    [record] = sweep("odd_solvers:late_compiler", time_limit=0.5).records
    assert record.outcome == "finished"


def test_a_solver_may_print_and_read_and_gets_the_sweeps_threads(sweep):
    [record] = sweep("odd_solvers:chatty").records
    assert (record.standing, record.threads) == ("exact", 1)


def test_a_wrong_answer_in_one_repeat_is_caught(sweep):
    [record] = sweep("odd_solvers:fickle").records
    assert record.wrong


def test_giving_up_at_once_is_no_time_out(sweep):
    records = sweep("odd_solvers:gives_up", sizes=(8, 9)).records
    assert [(r.outcome, r.standing) for r in records] == [("finished", "no-answer")] * 2


def test_heuristics_relaxations_and_refusals_are_no_disagreement(sweep):
    summary = sweep("random", "unconstrained")
    assert [record.standing for record in summary.records] == ["suboptimal", "relaxation"]
    [declined] = sweep("hungarian", families=("ring",)).records
    assert declined.outcome == "refused"
    [unmade] = sweep("hungarian", sizes=(10**6,)).records
    assert (unmade.outcome, unmade.digest) == ("refused", "")
    [crowded] = sweep("hungarian", subframes=5).records
    assert crowded.standing == "infeasible"


def test_a_solver_that_cannot_be_loaded_stops_the_sweep_before_it_writes(sweep, folder):
    with pytest.raises(InputError, match="odd_solvers:absent cannot be loaded"):
        sweep("odd_solvers:absent")
    assert not folder.exists()


def test_a_plug_in_that_hands_on_our_result_has_its_back_end(sweep):
    records = sweep("highs", "odd_solvers:hands_on", "odd_solvers:sound").records
    assert [record.back_end for record in records[:2]] == ["highs", "highs"]
    assert records[2].back_end != "highs"
