"""Plans from presets, flags and TOML files, and the order of their runs."""

import pytest

from v2vmatch.bench.sweep.execution.queue import Queue
from v2vmatch.bench.sweep.execution.tasks import tasks_of
from v2vmatch.bench.sweep.overrides import planned
from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions
from v2vmatch.bench.sweep.plan_file import read_plan
from v2vmatch.bench.sweep.presets import preset
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.bench.sweep.worker.description import Description
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import SUMMARIES
from v2vmatch.instances.files.formats import reading
from v2vmatch.solvers.running import registry
from v2vmatch.solvers.running.solver import Solver


def from_file(path):
    return read_plan(path, lambda file, options: reading.read(file, options).instance)


def tasks(version="1", options=None, **block):
    plan = Plan((Block(("s",), **block),), options or RunOptions())
    return tasks_of(plan, {"s": Description("s", "search", "s", version, {}, "code", False)})


@pytest.mark.parametrize("name", ["quick", "full"])
def test_a_preset_feeds_every_claim(name):
    runs = preset(name).runs()
    assert all(registry.find(solver).available() for solver in preset(name).solvers())
    assert {recipe.family for _, recipe in runs} == set(SUMMARIES) - {"overloaded"}
    hungarian = [recipe for solver, recipe in runs if solver == "hungarian"]
    assert max(r.vehicles for r in hungarian if r.family == "machol-wien") >= 800
    assert len({r.vehicles for r in hungarian if r.subchannels == 1}) >= 10
    assert {r.subchannels for r in hungarian} >= {1, 4, 8, 16, 32, 64}
    for wanted in ("hungarian", "auto", "auction", "scipy", "pulp", "cpsat", "cpsat-default"):
        sizes = {r.vehicles for solver, r in runs if solver == wanted and r.family == "independent"}
        assert len(sizes) >= 4
        assert max(sizes) >= 4 * min(sizes)
    assert len({r.overlap for solver, r in runs if solver == "lagrangian"}) > 1


def test_a_preset_names_what_is_not_installed_and_leaves_it_out(monkeypatch):
    monkeypatch.setattr(Solver, "available", lambda solver: solver.name not in ("scip", "pyomo"))
    notes = []
    solvers = preset("models", notes.append).solvers()
    assert {"linopy", "scip", "pyomo"} & set(solvers) == {"linopy"}
    assert ["pyomo, scip" in note and "models" in note for note in notes] == [True]


def test_a_plan_lists_several_values_for_a_setting(tmp_path):
    (path := tmp_path / "plan.toml").write_text(
        'solvers = ["cpsat", "highs[form=full]"]\nsettings = { seed = [1, 2], form = "reduced" }'
    )
    assert from_file(path).solvers() == [
        *("cpsat[form=reduced,seed=1]", "cpsat[form=reduced,seed=2]"),
        *("highs[form=full,seed=1]", "highs[form=full,seed=2]"),
    ]


def test_the_sample_of_a_saved_plan_is_read(root):
    plan = from_file(root / "tests/samples/plan-1.toml")
    assert (plan.options, len(plan.runs())) == (RunOptions(5, logs=True), 2 * 2 * 3 + 2)


def test_a_flag_replaces_its_key_in_every_block_and_leaves_the_rest():
    base = Plan((Block(("a",), sizes=(1,)), Block(("b",), sizes=(2,))), RunOptions(time_limit=3))
    plan = planned(base, {"solvers": ("c",), "sizes": None}, {"threads": 2, "time_limit": None}, ())
    assert [(solver, recipe.vehicles) for solver, recipe in plan.runs()] == [("c", 1), ("c", 2)]
    assert plan.options == RunOptions(time_limit=3, threads=2)


def test_without_a_plan_or_an_axis_the_quick_preset_runs():
    assert planned(None, {"sizes": None}, {}, ()) == preset("quick")


def test_the_example_plan_has_four_blocks_under_common_defaults(root):
    plan = from_file(root / "examples/sweep.toml")
    assert plan.options == RunOptions(5, 2048, 1)
    assert len(plan.runs()) == 2 * (3 * 2 * 3 + 2 * 4 + 4 + 3 * 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plans_files_are_found_beside_it_and_read_with_their_options(tmp_path, encoding):
    (tmp_path / "a.csv").write_text("9,2,7,4\n5,1,7,8\n")
    text = 'solvers = "auto"\nfiles = [{ path = "a.csv", subchannels = 2, sense = "min" }]\n'
    (tmp_path / "plan.toml").write_text(text, encoding=encoding)
    [(solver, file)] = from_file(tmp_path / "plan.toml").runs()
    assert (solver, file.name) == ("auto", "a.csv")
    assert (file.instance.weights.shape, file.instance.sense) == ((2, 2, 2), "min")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "format: found 2.*Upgrade"),
        ("size = [10]", "Did you mean sizes"),
        ("sizes = [10", "not TOML"),
        ("sizes = [1.5]", "sizes: found 1.5"),
        ("sizes = []", "sizes: the list is empty"),
        ("seeds = [0, 1]", "seeds: found .* how many"),
        ("seeds = 1_000_000_000", "runs are more than"),
        ("overlaps = [30]", "share from 0 to 1"),
        ("whole = 'yes'", "true or false"),
        ("time_limit = nan", "time_limit: found nan"),
        ("objective = 'fair'", "objective: found 'fair'"),
        ("[[block]]\nobjective = 'max-min'", "Move it above"),
        ("settings = { seed = [] }", "settings: found"),
        ("settings = 3", "settings: found"),
        ("library = 'simple'", "no tier or instance"),
        ("threads = true", "threads: found True"),
        ("solvers = [['a']]", "Give names"),
        ("[block]\nsizes = 3", r"\[\[block\]\]"),
        ("[[block]]\n[[block]]\nfamilies = 'urban'", "block 2: There is no family 'urban'"),
        ("[[block]]\ntime_limit = 3", "Move it above"),
        ("files = 'absent.csv'", "no such file"),
        ("files = [{ path = 'a.csv', header = 'no' }]", "header: found 'no'"),
    ],
)
def test_a_bad_plan_is_refused_with_place_and_cause(tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=f"plan.toml.*{message}"):
        from_file(tmp_path / "plan.toml")


def test_a_key_follows_the_version_and_the_threads_but_not_the_spelling_of_a_limit():
    def key(**given):
        return tasks(sizes=(5,), **given)[0].key

    assert key(options=RunOptions(10)) == key(options=RunOptions(10.0))
    assert len({key(), key(version="2"), key(options=RunOptions(threads=2))}) == 3
    assert key() != key(options=RunOptions(objective="max-min"))


def test_a_larger_size_waits_for_the_first_seed_of_the_smaller_and_for_no_other():
    queue = Queue(tasks(sizes=(20, 10), seeds=20), {})
    first = queue.take()
    assert (first.shape, first.seed) == ((10, 7), 0)
    assert {task.shape for task in iter(queue.take, None)} <= {(10, 7)}
    queue.finish(first, first.record(Outcome.FINISHED))
    later = [task.shape[0] for task in iter(queue.take, None)]
    assert not queue
    assert later[1:] != sorted(later[1:])


def test_a_time_out_spares_only_larger_sizes_of_the_same_family():
    planned_runs = tasks(families=("ties", "sparse"), sizes=(10, 20), subchannels=(1, 8))
    queue, spared = Queue(planned_runs, {}), []
    while task := queue.take():
        case = (task.source.family, *task.shape)
        spared += [case] * bool(task.skip)
        late = case == ("ties", 10, 8)
        queue.finish(task, task.record(Outcome.TIMEOUT if late else Outcome.FINISHED))
    assert spared == [("ties", 20, 8)]


def test_overloaded_asks_for_partial_unless_it_is_given_enough_subframes(tmp_path):
    (path := tmp_path / "plan.toml").write_text('families = "overloaded"')
    with pytest.raises(InputError, match="pass --partial"):
        planned(read_plan(path, None), {}, {}, ())
    assert planned(read_plan(path, None), {}, {"partial": True}, ()).options.criterion == "partial"
    assert planned(read_plan(path, None), {"subframes": 40}, {}, ()).options.criterion == "sum"
    path.write_text('families = "overloaded"\npartial = true')
    assert planned(read_plan(path, None), {}, {}, ()).options.criterion == "partial"
    with pytest.raises(InputError, match="does not go with max-min"):
        planned(read_plan(path, None), {}, {"objective": "max-min"}, ())
