"""Resuming, and comparing answers with each other."""

import json
from dataclasses import replace

import pytest

import v2vmatch as vm
from v2vmatch.bench.sweep import store
from v2vmatch.bench.sweep.execution import runner
from v2vmatch.bench.sweep.execution.executor import LocalExecutor, LostError
from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions
from v2vmatch.bench.sweep.sources import UserFile
from v2vmatch.bench.sweep.worker import description, judging
from v2vmatch.instances.files.formats.reading import read_instance
from v2vmatch.solvers.judging import pipeline

# Five vehicles in a ring of pairs. Two subframes pay 10, but an odd cycle needs a third: the
# optimum is 40, and no prices bound it below the 50 of half a vehicle in each.
CYCLE = vm.Instance([[10, 10, 0]] * 5, clusters=[[i, (i + 1) % 5] for i in range(5)])
CYCLE_FILE = UserFile("cycle", CYCLE.digest(), CYCLE)
ONE = vm.Instance([[2, 1]])
WORTH_30 = (0, 2, 0, 2, 1)


@pytest.fixture
def no_branching(executor):
    from odd_solvers import allow_branching

    def allow(allowed):
        allow_branching(allowed)
        executor.submit(lambda job: job._worker("judge").call(allow_branching, allowed)).result()

    allow(False)
    yield
    allow(True)


@pytest.fixture
def on_cycle(sweep, no_branching):
    return lambda: sweep("exhaustive", "cpsat-reduced", families=(), files=(CYCLE_FILE,))


def end_worker(executor, plugin):
    """As the end of the command does. The judging worker stays, since it is slow to start."""
    executor.submit(lambda job: job._solvers_worker(plugin, plugin=True).close()).result()


def test_the_same_sweep_again_does_nothing(sweep, folder):
    sweep("hungarian", seeds=2)
    before = (folder / "results.jsonl").read_bytes()
    assert sweep("hungarian", seeds=2).resumed == 2
    assert (folder / "results.jsonl").read_bytes() == before


@pytest.mark.parametrize(
    "change",
    [{"time_limit": 59}, {"memory_limit": 999}, {"whole": False}, {"subframes": 9}],
    ids=str,
)
def test_a_changed_setting_is_not_taken_for_finished_work(sweep, folder, change):
    sweep("hungarian")
    assert sweep("hungarian", **change).resumed == 0
    assert len(store.read_records(folder)) == 2


def test_a_changed_file_of_the_same_name_is_run_again(sweep):
    for weight in (3, 4):
        instance = vm.Instance([[weight]])
        summary = sweep(
            "hungarian", families=(), files=(UserFile("a.csv", instance.digest(), instance),)
        )
        assert (summary.resumed, summary.records[0].objective) == (0, weight)


def test_an_edit_to_a_module_that_a_solver_imports_changes_its_key(executor, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "front.py").write_text("from back import solve")
    keys = []
    for answer in ("None", "None", "[0], [0]"):
        (tmp_path / "back.py").write_text(f"def solve(instance): return {answer}")
        keys.append(runner.describe_all(Plan((Block(("front:solve",)),)), executor)[0].key)
        end_worker(executor, "front:solve")
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize(
    "first", ["return [0], [0]", "import os; os._exit(3)"], ids=["exact", "crash"]
)
def test_an_edit_to_a_module_that_is_imported_inside_the_solver_makes_it_run_again(
    sweep, executor, folder, tmp_path, monkeypatch, first
):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "lazy.py").write_text(
        "import importlib\n"
        "def solve(instance):\n"
        "    if instance.vehicles == 1:  # so the warm-up does not import it\n"
        "        return importlib.import_module('parts.inner').solve()\n"
    )
    file = UserFile("one", ONE.digest(), ONE)

    def with_body(body):
        (tmp_path / "parts/inner.py").write_text(f"def solve(): {body}")
        summary = sweep("lazy:solve", families=(), files=(file,))
        end_worker(executor, "lazy:solve")
        return summary.resumed, summary.records[0].standing

    _, standing = with_body(first)
    assert standing == ("exact" if "return" in first else "no-answer")
    assert with_body("return [1], [0]  # worse") == (0, "wrong")
    assert with_body(first) == (1, standing)
    assert [r.settings.get("revision") for r in store.read_records(folder)] == [None, 2]


def test_the_hash_of_our_code_covers_every_folder_but_the_readers(root):
    hashed = {file.resolve().relative_to(root).as_posix() for file in description.our_files()}
    assert hashed >= {
        "formulations/check/checker.py",
        "instances/families/generation.py",
        "instances/roads/channel.py",
        "solvers/assignment/hungarian.py",
        "solvers/judging/pipeline.py",
    }
    assert not [name for name in hashed if name.startswith("instances/files/")]


def test_max_min_is_run_and_judged_as_such_and_never_resumed_as_the_sum(sweep):
    instance = vm.Instance([[10, 4], [4, 1]])  # the diagonal is worth 11, the rest 4 + 4
    files = {"families": (), "files": (UserFile("a.csv", instance.digest(), instance),)}
    [total] = sweep("hungarian", **files).records
    fair, declined = sweep("hungarian", "greedy", objective="max-min", **files).records
    found = [(r.criterion, r.standing, r.objective, r.bound, r.worst) for r in (total, fair)]
    assert found == [("sum", "exact", 11, 11, 1), ("max-min", "exact", 8, 8, 4)]
    assert declined.outcome == "refused"


def test_an_installed_package_adds_a_solver_through_its_entry_point(sweep, tmp_path, monkeypatch):
    (info := tmp_path / "their_package-4.2.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: their-package\nVersion: 4.2\n")
    (info / "entry_points.txt").write_text("[v2vmatch.solvers]\ntheirs = odd_solvers:sound\n")
    monkeypatch.syspath_prepend(tmp_path)
    [record] = sweep("theirs").records
    assert (record.solver, record.standing) == ("theirs", "exact")
    assert "their-package 4.2" in record.version


def test_a_skipped_size_is_run_once_its_cause_has_left_the_plan(sweep, folder):
    first = sweep("hungarian", sizes=(8, 9), time_limit=1e-9)
    assert [record.outcome for record in first.records] == ["timeout", "skipped"]
    assert sweep("hungarian", sizes=(8, 9), time_limit=1e-9).resumed == 2
    sweep("hungarian", sizes=(9,), time_limit=1e-9)
    assert [record.outcome for record in store.read_records(folder)] == ["timeout", "timeout"]


def test_a_run_that_takes_down_every_machine_becomes_a_record(sweep, executor):
    class Fatal(LocalExecutor):
        def submit(self, work):
            return executor.submit(lose if work(Names()) == "run" else work)

    class Names:
        def __getattr__(self, name):
            return lambda *_: name

    def lose(job):
        raise LostError("Every worker was lost.")

    [record] = sweep("hungarian", on=Fatal(1, 1)).records
    assert (record.outcome, record.message) == ("crash", "Every worker was lost.")


def test_branching_proves_overlap_and_the_record_describes_the_proof(sweep):
    for record in sweep("exhaustive", "cpsat", families=(), files=(CYCLE_FILE,)).records:
        assert (record.standing, record.bound, record.proof_complete) == ("exact", 40, True)
        assert record.lp_bound == pytest.approx(50)
        assert min(record.proof_nodes, record.proof_prices) >= 3
        assert min(record.proof_find, record.proof_check) > 0


def test_a_partial_sweep_counts_the_served_and_is_never_resumed_as_the_sum(sweep):
    instance = vm.Instance([[1, 9], [2, 3], [5, 4]])  # the first and the last are served
    files = {"families": (), "files": (UserFile("a.csv", instance.digest(), instance),)}
    assert "--partial" in "".join(sweep("hungarian", **files).lines())
    best, declined = sweep("hungarian", "greedy", partial=True, **files).records
    assert (best.criterion, best.standing, best.served, best.bound) == ("partial", "exact", 2, 14)
    assert declined.outcome == "refused"


def test_a_partial_sweep_takes_overlap_and_an_instance_that_serves_nobody(sweep):
    pairs = vm.Instance([[3], [2], [2]], clusters=[[0, 1], [0, 2]])
    nobody = vm.Instance([[-float("inf")]])
    files = tuple(UserFile(str(i.vehicles), i.digest(), i) for i in (nobody, pairs))
    empty, two = sweep("cpsat", partial=True, families=(), files=files).records
    assert (empty.standing, empty.served, empty.worst) == ("exact", 0, None)
    assert (two.standing, two.objective, two.resources) == ("exact", 4, (-1, 0, 0))
    judging.hold(files[1])
    unproven = replace(two, standing="bounded", proof_complete=False)
    assert judging.judge_together([unproven], RunOptions(partial=True))[0].standing == "exact"


def test_exact_solvers_agree_where_no_certificate_closes_the_gap(on_cycle, folder):
    on_cycle()
    found = [(r.standing, r.objective, r.bound, r.rivals) for r in store.read_records(folder)]
    assert found == [("agrees", 40, 50, 1)] * 2


def test_two_names_of_one_back_end_do_not_agree(sweep, no_branching):
    summary = sweep("cpsat", "cpsat-reduced", families=(), files=(CYCLE_FILE,))
    assert [(r.standing, r.rivals) for r in summary.records] == [("bounded", 1)] * 2
    assert not summary.as_json()["agree"]


def test_two_labels_of_one_plug_in_do_not_agree(on_cycle):
    labelled = [
        replace(record, solver=label, back_end="mine:solve")
        for label, record in zip("ab", on_cycle().records, strict=True)
    ]
    judging.hold(CYCLE_FILE)
    assert [r.standing for r in judging.judge_together(labelled, RunOptions())] == ["bounded"] * 2


def test_answers_that_a_kill_left_uncompared_are_compared_on_resuming(on_cycle, folder):
    on_cycle()
    path = folder / "results.jsonl"
    first, second = (
        json.loads(line) | {"standing": "bounded", "rivals": 0}
        for line in path.read_text().splitlines()
    )
    path.write_text(f"{json.dumps(first)}\n{json.dumps(second | {'resources': WORTH_30})}\n")
    summary = on_cycle()
    [wrong] = summary.wrong
    assert (summary.resumed, wrong.solver) == (2, "cpsat-reduced")
    assert read_instance(folder / wrong.saved).digest() == CYCLE.digest()
    assert store.read_records(folder) == summary.records


def test_a_claim_of_optimality_falls_to_another_solvers_better_answer(on_cycle, monkeypatch):
    better, other = on_cycle().records
    worse = replace(other, resources=WORTH_30)
    reference = pipeline.reference
    monkeypatch.setattr(pipeline, "reference", lambda *a: replace(reference(*a), allocation=None))
    judging.hold(CYCLE_FILE)
    assert judging.judge_together([worse], RunOptions())[0].standing == "bounded"
    compared = judging.judge_together([better, worse], RunOptions())
    assert [record.standing for record in compared] == ["bounded", "wrong"]
    assert "exhaustive" in compared[1].reason
